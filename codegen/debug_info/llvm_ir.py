"""Replaces the debug metadata in the LLVM IR that Zig wrote, since Zig has no `#line`.

Zig's own says which line of generated Zig each instruction came from, and is then dropped. So the runtime and the
standard library have no lines, and a debugger steps over them.
"""

import re
from collections import Counter
from collections.abc import Mapping
from typing import Final

from codegen.debug_info.description import NO_SCOPE, Description, Function
from codegen.debug_info.metadata import LANGUAGE, Metadata, quoted
from queries.ids import split_file_id

PANIC_SYMBOL: Final = "zap_panic"
# For clang's code, gdb takes a function to start at its second line entry, by when the arguments can be shown.
_PRODUCER: Final = "clang for Zap"
_PANIC: Final = "runtime.process.panic"
_NODE: Final = re.compile(r"!(\d+) = (?:distinct )?(.*)")
_ATTACHMENT: Final = re.compile(r",? !dbg !(\d+)")
_DEFINITION: Final = re.compile(r'define .*?@("[^"]*"|[\w.$-]+)\(')
_DECLARE: Final = re.compile(r"\s+#dbg_declare\((ptr %[\w.]+), !(\d+),")
_GLOBAL: Final = re.compile(r"@[\w.$-]+")
_STRING_DATA: Final = ' c"'


def _field(node: str, name: str) -> str:
    found = re.search(rf'\b{name}: [!"]?([\w.]+)', node)
    return found[1] if found else ""


def with_zap_metadata(text: str, description: Description, folders: Mapping[str, str]) -> str:
    """`folders` has the absolute path of each package."""
    lines = text.split("\n")
    nodes = {found[1]: found[2] for line in lines if line.startswith("!") and (found := _NODE.match(line))}
    module = _Module(nodes, description, folders, has_c_main="\n@main = " in text or " @main(" in text)
    kept: list[str] = []
    function: _Function | None = None
    for line in lines:
        if line.startswith(" ") and function:
            kept += function.rewritten(line)
        elif line.startswith("define "):
            function = module.function(line)
            kept.append(_ATTACHMENT.sub(f" !dbg {function.subprogram}" if function else "", line))
        elif line.startswith("!"):
            # Other metadata, such as a branch's weights, is still referred to.
            kept += [line] * bool((found := _NODE.match(line)) and not _is_about_zig(found[2], nodes))
        elif not line.lstrip().startswith("#dbg_"):
            code, mark, data = line.rpartition('"')
            kept.append(code + mark + _ATTACHMENT.sub("", data))
    return "\n".join([*module.renamed(kept), *module.metadata.lines, *module.named_metadata(), ""])


def _is_about_zig(node: str, nodes: Mapping[str, str]) -> bool:
    return node.startswith("!DI") or any(nodes[part].startswith("!DI") for part in re.findall(r"[{ ]!(\d+)", node))


class _Module:
    def __init__(
        self, nodes: Mapping[str, str], description: Description, folders: Mapping[str, str], has_c_main: bool
    ) -> None:
        self._has_c_main = has_c_main
        self.nodes = nodes
        self.metadata = Metadata(max(map(int, nodes), default=0) + 1, description.layouts)
        self._description = description
        self._folders = folders
        self._symbols: dict[str, str] = {}
        self._uses: Counter[str] = Counter()
        entry = description.functions.get(description.entry)
        self._unit = self.metadata.distinct(
            "DICompileUnit",
            language=LANGUAGE,
            file=self._file(entry.file if entry else "main.zap"),
            producer=quoted(_PRODUCER),
            emissionKind="FullDebug",
        )

    def _file(self, file: str) -> str:
        package, path = split_file_id(file)
        return self.metadata.node("DIFile", filename=quoted(path), directory=quoted(self._folders[package]))

    def function(self, head: str) -> "_Function | None":
        """None for one that is to have no lines."""
        found, attached = _DEFINITION.match(head), _ATTACHMENT.search(head)
        if not found or not attached:
            return None
        name = found[1].rpartition(".")[2]
        if not (described := self._description.functions.get(name)):
            if head.startswith("define internal") and not found[1].startswith('"'):
                self._symbols[f"@{found[1]}"] = "@" + quoted(self._symbol(found[1]))
            return None
        file, flags = self._file(described.file), " | DISPFlagMainSubprogram" * (name == self._description.entry)
        if flags and not (self._has_c_main and described.name == "main"):
            self._symbols[f"@{found[1]}"] = "@" + quoted(described.name)  # A backtrace ends at this symbol.
        subprogram = self.metadata.distinct(
            "DISubprogram",
            name=quoted(described.name),
            scope=file,
            file=file,
            line=described.line,
            scopeLine=described.line,
            type=self.metadata.node("DISubroutineType", types=self.metadata.listed(["null"])),
            spFlags=f"DISPFlagDefinition{flags}",
            unit=self._unit,
        )
        return _Function(self, described, subprogram, file, int(_field(self.nodes[attached[1]], "line")))

    def _symbol(self, zig_name: str) -> str:
        if title := self._description.symbols.get(zig_name.rpartition(".")[2].removesuffix("_group")):
            self._uses[title] += 1
            return f"{title}#{self._uses[title]}"
        return PANIC_SYMBOL if zig_name == _PANIC else zig_name.replace(".", "::")

    def renamed(self, lines: list[str]) -> list[str]:
        """A backtrace shows the symbol of a function that has no lines."""

        def rename(found: re.Match[str]) -> str:
            return self._symbols.get(found[0], found[0])

        return [_GLOBAL.sub(rename, line) if "@" in line and _STRING_DATA not in line else line for line in lines]

    def named_metadata(self) -> list[str]:
        flags = [f"!{number}" for number, node in self.nodes.items() if re.match(r'!\{i32 \d+, !"', node)]
        return [f"!llvm.dbg.cu = !{{{self._unit}}}", f"!llvm.module.flags = !{{{', '.join(flags)}}}"]


class _Function:
    def __init__(self, module: _Module, described: Function, subprogram: str, file: str, first_line: int) -> None:
        """`first_line` is that of the Zig function in its file."""
        self._nodes, self._metadata = module.nodes, module.metadata
        self._described = described
        self.subprogram = subprogram
        self._file = file
        self._first_line = first_line
        self._is_in_prologue = True
        self._scopes = {NO_SCOPE: subprogram}
        self._variables = {variable.zig_name: index for index, variable in enumerate(described.variables)}

    def _scope(self, index: int) -> str:
        if index not in self._scopes:
            variable = self._described.variables[index]
            outer = self._scope(variable.outer)
            is_own = not variable.argument
            self._scopes[index] = (
                self._metadata.distinct("DILexicalBlock", scope=outer, file=self._file) if is_own else outer
            )
        return self._scopes[index]

    def _location(self, attached: re.Match[str]) -> str:
        node = self._nodes[attached[1]]
        while caller := _field(node, "inlinedAt"):
            node = self._nodes[caller]
        offset, lines = int(_field(node, "line") or 0) - self._first_line, self._described.lines
        line, scope = lines[offset] if 0 <= offset < len(lines) else (0, NO_SCOPE)
        self._is_in_prologue &= not line
        if self._is_in_prologue and " call " in attached.string:
            return ""  # LLVM would end the prologue at a call on line 0, before the arguments can be shown.
        return ", !dbg " + self._metadata.node("DILocation", line=line, scope=self._scope(scope))

    def rewritten(self, instruction: str) -> list[str]:
        if not instruction.lstrip().startswith("#dbg_"):
            return [_ATTACHMENT.sub(self._location, instruction)]
        found = _DECLARE.match(instruction)
        if not found or (index := self._variables.get(_field(self._nodes[found[2]], "name"))) is None:
            return []
        variable, scope = self._described.variables[index], self._scope(index)
        held = self._metadata.type(variable.layout)
        node = self._metadata.node(
            "DILocalVariable", name=quoted(variable.name), arg=variable.argument, scope=scope, type=held
        )
        location = self._metadata.node("DILocation", line=0, scope=scope)
        return [f"    #dbg_declare({found[1]}, {node}, !DIExpression(), {location})"]
