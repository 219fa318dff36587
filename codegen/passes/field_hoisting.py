"""Reads a value's fields before the calls that follow it, so that it can be given up before them.

Otherwise in `%{state | seen: Set.put(state.seen, x)}` the struct would still share the set while it is updated.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted

_MAY_UPDATE = (ir.Call, ir.Apply, ir.Primitive, ir.Concat)


def with_early_fields(db: Database, function: ir.Function) -> ir.Function:
    mover = _Mover(db, function)
    mover.find(function.body)
    if not mover.moved:
        return function
    return replace(function, body=(*mover.fields_of(range(function.arity)), *mover.placed(function.body)))


class _Mover:
    def __init__(self, db: Database, function: ir.Function) -> None:
        self._db = db
        self._types = function.types
        self._calls = 0
        self._calls_before: dict[ir.Local, int] = {}
        self._by_subject: dict[ir.Local, list[ir.Let]] = {}
        self.moved: set[ir.Local] = set()

    def find(self, body: ir.Body) -> None:
        for statement in body:
            if isinstance(statement, ir.Let):
                value = statement.value
                self._calls += isinstance(value, _MAY_UPDATE)
                before = self._calls
                if isinstance(value, ir.Field | ir.Open):
                    before = self._calls_before.get(value.subject, 0)
                    if before < self._calls and is_counted(self._db, self._types[value.subject]):
                        self._by_subject.setdefault(value.subject, []).append(statement)
                        self.moved.add(statement.local)
                    else:
                        before = self._calls
                self._calls_before[statement.local] = before
            elif isinstance(statement, ir.If | ir.Block):
                self.find(statement.body)
                if isinstance(statement, ir.Block):
                    self._calls_before.update(dict.fromkeys(statement.results, self._calls))

    def fields_of(self, subjects: Iterable[ir.Local]) -> list[ir.Let]:
        lets = [let for subject in subjects for let in self._by_subject.get(subject, ())]
        for let in lets:
            lets += self._by_subject.get(let.local, ())
        return lets

    def placed(self, body: ir.Body) -> ir.Body:
        out: list[ir.Statement] = []
        for statement in body:
            if isinstance(statement, ir.Let):
                if statement.local not in self.moved:
                    out += [statement, *self.fields_of([statement.local])]
            elif isinstance(statement, ir.If | ir.Block):
                out.append(replace(statement, body=self.placed(statement.body)))
                out += self.fields_of(statement.results) if isinstance(statement, ir.Block) else []
            else:
                out.append(statement)
        return tuple(out)
