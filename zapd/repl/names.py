"""What the REPL can say about names: completions, and documentation."""

import re
from collections.abc import Mapping
from textwrap import fill, indent
from typing import Final, NamedTuple

from cache import Database
from queries.ide.completion import completions
from queries.ide.documents import Sources
from queries.ide.headings import Heading, declaration_heading, overloads
from queries.ide.items import display
from queries.ide.symbols import CONSTANT, TYPE, Symbol, callables, declarations_named, module_symbol
from queries.ids import SCRIPT, ModuleId, module_name, user_module
from queries.inputs import REPL_FILE
from queries.modules.scope_order import unqualified_scopes
from queries.scopes.families import family
from queries.scopes.names import Scope
from queries.syntax import nodes
from queries.syntax.statements import is_declaration
from queries.types.graph import Type
from zapd.repl.environment import Environment

_HOLDER: Final = "being_typed"
_TYPED_NAME: Final = re.compile(r"((?:[A-Z]\w*\.)*)([\w?]*)\Z")
_DOCUMENTED_NAME: Final = re.compile(r"&?((?:[A-Z]\w*\.)*)(@?[\w?!]+)(?:/(\d{1,4}))?")


class Completion(NamedTuple):
    prefix: str  # What it replaces.
    name: str
    detail: str


class _Draft(Sources):
    """The typed declarations, and after them the text that is being completed."""

    def __init__(self, environment: Environment, text: str, modules: list[ModuleId]) -> None:
        super().__init__(environment.db, {REPL_FILE: text})
        self._environment, self._modules = environment, modules

    def show(self) -> Database:
        self._environment.show_text(((self._buffers | self._drafts)[REPL_FILE] or b"").decode(), self._modules)
        return self.db


def complete(environment: Environment, variables: Mapping[str, Type], before: str) -> list[Completion]:
    """For the end of `before`. A statement is put in a function, whose parameters are the variables that it names."""
    db, opened = environment.db, re.match(r"def(?:module|protocol) +([A-Z][\w.]*)\W", before)
    kept = [each for each in environment.declarations if not opened or each.name != opened[1]]
    typed_modules = [each.name for each in kept if isinstance(each.node, nodes.Module)]
    head, tail = before, ""
    if not is_declaration(before):
        named = [name for name in dict.fromkeys(re.findall(r"[\w?]+", before)) if name in variables]
        parameters = ", ".join(f"{name} :: {display(db, SCRIPT, variables[name])}" for name in named)
        head, tail = f"def {_HOLDER}({parameters}) do\n  " + before.replace("\n", "\n  "), "\nend\n"
    head = "".join([each.text for each in kept]) + head
    modules = [user_module(name) for name in (*typed_modules, *(opened.groups() if opened else ()))]
    line, column = head.count("\n") + 1, len(head) - head.rfind("\n")
    items = completions(_Draft(environment, head + tail, modules), REPL_FILE, line, column)["items"]
    found = {item["name"]: item["detail"] for item in reversed(items) if item["name"] != _HOLDER}
    typed = _TYPED_NAME.search(before)
    assert typed
    stem, prefix = typed.groups()
    if any(item["kind"] == "module" for item in items) or stem:
        found |= {name[len(stem) :].partition(".")[0]: "" for name in typed_modules if name.startswith(stem)}
    if tail and any(item["kind"] == "keyword" for item in items):
        found |= {name: display(db, SCRIPT, held) for name, held in variables.items() if name.startswith(prefix)}
    return [Completion(prefix, name, found[name]) for name in sorted(found) if name.startswith(prefix)]


def documentation(db: Database, written: str) -> str:
    """Of a module, function, macro, type or constant. It is empty if nothing has that name."""
    if not (parts := _DOCUMENTED_NAME.fullmatch(written)):
        return ""
    scope, (stem, name, arity) = Scope(db, SCRIPT), parts.groups()
    if name[0].isupper() and (module := scope.find_module(nodes.ModuleName(0, stem + name))):
        return _module_documentation(db, module)
    if stem:
        modules = [module] if (module := scope.find_module(nodes.ModuleName(0, stem[:-1]))) else []
    else:
        modules = [source.module for outer in unqualified_scopes(SCRIPT, scope.imports()) for source in outer.sources]
    headings = (heading for module in dict.fromkeys(modules) for heading in _headings(db, module, name))
    return _shown([heading for heading in headings if not arity or int(arity) in heading.arities])


def _module_documentation(db: Database, module: ModuleId) -> str:
    """Its name, its comment, the heads of a protocol's functions, and the names of its other functions."""
    heading = declaration_heading(db, module_symbol(module))
    title, _, heads = heading.text.partition("\n")
    others = {f"{each.name}/{each.arity}" for each in callables(db, module, None) if not _is_in_protocol(db, each)}
    listing = fill(" ".join(sorted(others)), 100, initial_indent="  ", subsequent_indent="  ")
    return "\n\n".join(filter(None, [_shown([heading._replace(text=title)]), heads.lstrip("\n"), listing]))


def _is_in_protocol(db: Database, symbol: Symbol) -> bool:
    return any(own.is_protocol_function for own in family(db, symbol.module, symbol.name, symbol.arity).overloads)


def _headings(db: Database, module: ModuleId, name: str) -> list[Heading]:
    kind, is_own = CONSTANT if name.startswith("@") else TYPE, not module_name(module)
    others: list[Symbol] = [each.symbol for each in declarations_named(db, module, name.lstrip("@"))]
    found = [declaration_heading(db, symbol) for symbol in others if symbol.kind == kind]
    return found + [
        each for symbol in callables(db, module, name, is_own) for each in overloads(db, symbol, None, is_own)
    ]


def _shown(headings: list[Heading]) -> str:
    by_comment: dict[str, list[str]] = {}
    for heading in headings:
        by_comment.setdefault(heading.documentation, []).append(heading.text)
    return "\n\n".join("\n".join([*heads, indent(text, "  ")]).rstrip() for text, heads in by_comment.items())
