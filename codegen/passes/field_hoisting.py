"""Moves field reads above the calls that precede them, so that the struct can be released before those calls.

    before                            after
    seen = Set.put(state.seen, x)     name = state.name
    return State(seen, state.name)    seen = Set.put(state.seen, x)
                                      return State(seen, name)

Otherwise `state` would still refer to the set during `Set.put`, which would have to copy it.
"""

from collections.abc import Iterable

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted

_MAY_UPDATE = (ir.Call, ir.Apply, ir.Primitive, ir.Concat)


def hoist_field_reads(db: Database, function: ir.Function) -> ir.Function:
    hoister = _Hoister(db, function)
    hoister.find(function.body)
    if not hoister.moved:
        return function
    return replace(function, body=(*hoister.fields_of(range(function.arity)), *hoister.placed(function.body)))


class _Hoister:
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
