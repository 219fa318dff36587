"""A function as Zig for a debugger, and what each line of that Zig means in Zap."""

import re
from typing import Final

from cache import Database, query
from cache.record import Record
from codegen.debug_info import description
from codegen.debug_info.description import NO_SCOPE
from codegen.debug_info.marks import MARK_PREFIX, LineMark, MarkedFunction, VariableMark, marked_function
from codegen.debug_info.snapshots import SNAPSHOTS_FILE, snapshot_of
from codegen.ir import nodes as ir
from codegen.ir.instances import Instance
from codegen.ir.names import symbol
from codegen.passes.field_hoisting import hoist_field_reads
from codegen.passes.ownership import insert_reference_counts
from codegen.passes.tail_calls import own_tail_callees, tail_cycle
from codegen.passes.tail_recursion_modulo_cons import tail_recursion_modulo_cons
from codegen.zig.functions import INDENT, Writer, ZigFunction
from codegen.zig.tracing import ShadowStack
from codegen.zig.units import first_site
from queries.places import Place
from queries.syntax.files import locate
from queries.types.graph import Type

_SNAPSHOTS: Final = f'@import("{SNAPSHOTS_FILE}")'
_LINE_MARK: Final = re.compile(r"\s*mark = (\d+);")
_SNAPSHOT: Final = re.compile(r"\s*var shown\d")
_SITE: Final = re.compile(r"\b0x[0-9a-f]{8,}\b")


class DebuggableFunction(Record, frozen=True):
    zig: ZigFunction
    described: dict[str, description.Function]  # By the name of each Zig function that has lines.
    shown_types: tuple[Type, ...]


@query
def _tail_callees(db: Database, instance: Instance) -> tuple[Instance, ...]:
    return own_tail_callees(marked_function(db, instance).function)


@query
def debuggable_function(db: Database, instance: Instance) -> DebuggableFunction:
    writer = _DebugWriter(db, instance)
    written = writer.write()
    return DebuggableFunction(written, writer.describe(written), tuple(writer.shown_types))


class _DebugWriter(Writer):
    """The members of a tail-call group share a Zig function, so marks are numbered afresh as they are written."""

    def __init__(self, db: Database, instance: Instance) -> None:
        self._marked: MarkedFunction = marked_function(db, instance)
        self._numbers: dict[tuple[Instance, int], int] = {}
        self._layouts: dict[int, str] = {}
        self.shown_types: dict[Type, None] = {}
        super().__init__(db, instance, (), ShadowStack())

    def _tail_group(self) -> list[Instance]:
        return tail_cycle(self.instance, lambda member: _tail_callees(self.db, member))

    def _final_ir(self, instance: Instance) -> ir.Function:
        """Other passes would move work between lines. The library skips them too, so all agree on what a call owns."""
        function = hoist_field_reads(self.db, marked_function(self.db, instance).function)
        return insert_reference_counts(self.db, tail_recursion_modulo_cons(self.db, function))

    def _lines(self, function: ir.Function, indent: str) -> list[str]:
        self._marked = marked_function(self.db, function.instance)
        return super()._lines(function, indent)

    def _number(self, member: Instance, index: int) -> int:
        return index if index == NO_SCOPE else self._numbers.setdefault((member, index), len(self._numbers))

    def _let(self, statement: ir.Let) -> str:
        value = statement.value
        if not isinstance(value, ir.Primitive) or not value.name.startswith(MARK_PREFIX):
            return super()._let(statement)
        index = int(value.name.removeprefix(MARK_PREFIX))
        mark, number = self._marked.marks[index], self._number(self._marked.function.instance, index)
        if isinstance(mark, LineMark):
            return f"mark = {number};"
        held = self.types[mark.local]
        snapshot = snapshot_of(self.db, held)
        self.shown_types[held], self._layouts[number] = None, snapshot.name
        words = f"var shown{number}: [{max(snapshot.words, 1)}]u64 = undefined;"
        strings = f"var strings{number}: {_SNAPSHOTS}.copy.Strings = .{{}}; defer strings{number}.free();"
        take = f"{_SNAPSHOTS}.{snapshot.name}"
        return f"{words} {strings} {take}(&shown{number}, {self.local(mark.local)}, &strings{number});"

    def _variables(self, result: str) -> list[str]:
        return super()._variables(result) + [f"{INDENT}var mark: u32 = 0; _ = &mark;"] * bool(self._numbers)

    def describe(self, written: ZigFunction) -> dict[str, description.Function]:
        own, name = marked_function(self.db, self.instance), symbol(self.instance)
        if not own.head:
            return {}
        lines, head = written.text.split("\n"), locate(self.db, own.head).line
        described = {name: self._described(own.name, own.head, _body_of(name, lines), written)}
        if len(self._group) > 1:
            # It only enters the group's loop, but a step goes into nothing that has no line.
            described[name] = description.Function(own.name, own.head.file, head, (), ((head, NO_SCOPE),) * 3)
            if self._group[0] == self.instance:
                names = dict.fromkeys(marked_function(self.db, member).name for member in self._group)
                body = _body_of(f"{name}_group", lines)
                described[f"{name}_group"] = self._described("|".join(filter(None, names)), own.head, body, written)
        return described

    def _described(self, name: str, head: Place, body: list[str], written: ZigFunction) -> description.Function:
        marks = {n: (member, marked_function(self.db, member).marks[at]) for (member, at), n in self._numbers.items()}
        shown = [n for n, (_, mark) in sorted(marks.items()) if isinstance(mark, VariableMark) and n in self._layouts]
        scopes = {number: index for index, number in enumerate(shown)}

        def scope(member: Instance, index: int) -> int:
            """In a group, each member's arguments are ordinary variables around its others."""
            earlier = marked_function(self.db, member).marks
            if index == NO_SCOPE and len(self._group) > 1:
                index = sum(isinstance(mark, VariableMark) and mark.is_argument for mark in earlier) - 1
            return scopes.get(self._numbers.get((member, index), NO_SCOPE), NO_SCOPE)

        variables = []
        for number in shown:
            member, mark = marks[number]
            assert isinstance(mark, VariableMark)
            outer, argument = scope(member, mark.outer), 0
            if mark.is_argument and len(self._group) > 1:
                at = marked_function(self.db, member).marks.index(mark)
                outer = scope(member, at - 1) if at else NO_SCOPE
            elif mark.is_argument:
                argument = mark.local + 1
            variables.append(description.Variable(mark.name, f"shown{number}", self._layouts[number], outer, argument))
        head_line = locate(self.db, head).line
        positions = {}
        for number, (member, mark) in marks.items():
            if isinstance(mark, LineMark):
                positions[number] = locate(self.db, mark.place).line, scope(member, mark.scope)
        first = first_site(self.instance)
        sites = {hex(first + index): locate(self.db, site).line for index, site in enumerate(written.sites)}
        return description.Function(name, head.file, head_line, tuple(variables), _positions(body, positions, sites))


def _body_of(name: str, lines: list[str]) -> list[str]:
    start = next(index for index, line in enumerate(lines) if line.startswith(f"pub fn {name}("))
    return lines[start : lines.index("}", start) + 1]


def _positions(
    body: list[str], marks: dict[int, tuple[int, int]], sites: dict[str, int]
) -> tuple[tuple[int, int], ...]:
    """A position holds until the next mark or site, or else to the end of its Zig block."""
    found, blocks = [], [(0, (0, NO_SCOPE))]  # The indentation of each open block, and the position in it.
    for text in body:
        depth = len(text) - len(text.lstrip())
        while blocks[-1][0] > depth:
            blocks.pop()
        line, scope = blocks.pop()[1] if blocks[-1][0] == depth else blocks[-1][1]
        if mark := _LINE_MARK.match(text):
            line, scope = marks[int(mark[1])]
        elif line:
            line = next((sites[site] for site in _SITE.findall(text) if site in sites), line)
        blocks.append((depth, (line, scope)))
        # A snapshot has a `defer`, which runs far from where it is written.
        found.append((0 if _SNAPSHOT.match(text) else line, scope))
    return tuple(found)
