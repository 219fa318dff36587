"""Reuse analysis: builds a new cell in the memory of one that has just lost its last reference.

before                         after
dismantle list keeping 0, 1    dismantle list keeping 0, 1 and the cell
return [head + 1 | tail]       return [head + 1 | tail] in list
"""

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import builds_cell, is_cell, parts_of
from codegen.ir.walk import statements
from queries.types.graph import SINGLETON_KINDS, Kind

Shapes = frozenset[int]


def reuse_cells(db: Database, function: ir.Function) -> ir.Function:
    if not any(isinstance(statement, ir.Dismantle) for statement in statements(function.body)):
        return function
    reuser = _Reuser(db, function)
    reuser.find_later_allocations(function.body)
    return replace(function, body=reuser.body(function.body, []))


class _Reuser:
    """A spare is named by the local that it came from. It may be absent at run time, so joins need not agree."""

    def __init__(self, db: Database, function: ir.Function) -> None:
        self._db = db
        self._types = function.types
        self._later_allocations: dict[int, Shapes] = {}  # By `id(statement)`.
        self._after_block: dict[int, Shapes] = {}
        self._spares_at_label: dict[int, dict[ir.Local, None]] = {}

    def _shape(self, cell: ir.Local) -> int:
        """Cells of one shape are likely to be of one size; Zig settles whether they are."""
        held = self._types[cell]
        return 0 if held.kind == Kind.LIST else sum(p.kind not in SINGLETON_KINDS for p in parts_of(self._db, held))

    def _builds(self, statement: ir.Let) -> bool:
        return builds_cell(self._db, statement.value, self._types[statement.local])

    def find_later_allocations(self, body: ir.Body) -> Shapes:
        shapes: Shapes = frozenset()
        for statement in reversed(body):
            if isinstance(statement, ir.Let) and self._builds(statement):
                shapes |= {self._shape(statement.local)}
            elif isinstance(statement, ir.If):
                shapes |= self.find_later_allocations(statement.body)
            elif isinstance(statement, ir.Block):
                self._after_block[statement.label] = shapes
                shapes = self.find_later_allocations(statement.body)
            elif isinstance(statement, ir.Break):
                shapes = self._after_block[statement.label]
            self._later_allocations[id(statement)] = shapes
        return shapes

    def body(self, body: ir.Body, spares: list[ir.Local]) -> ir.Body:
        out: list[ir.Statement] = []
        for statement in body:
            wanted = self._later_allocations[id(statement)]
            out += [ir.Discard(spare) for spare in spares if self._shape(spare) not in wanted]
            spares = [spare for spare in spares if self._shape(spare) in wanted]
            match statement:
                case ir.Dismantle(local) if is_cell(self._db, self._types[local]) and self._shape(local) in wanted:
                    spares.append(local)
                    statement = replace(statement, spare=True)
                case ir.Let(local, ir.Make() | ir.MakeList() as value) if self._builds(statement):
                    fitting = [spare for spare in spares if self._shape(spare) == self._shape(local)]
                    if fitting:
                        chosen = max(reversed(fitting), key=lambda spare: self._types[spare] is self._types[local])
                        spares.remove(chosen)
                        statement = ir.Let(local, ir.Rebuild(chosen, value))
                case ir.If(_, _, inner):
                    statement = replace(statement, body=self.body(inner, spares))
                case ir.Block(label, _, inner):
                    self._spares_at_label[label] = {}
                    statement = replace(statement, body=self.body(inner, spares))
                    spares = list(self._spares_at_label[label])
                case ir.Break(label):
                    self._spares_at_label[label].update(dict.fromkeys(spares))
            out.append(statement)
        return tuple(out)
