"""Moves the tests of a tag to the branches that choose it, where they fold. The tag is then never made.

before                      after
order = if x < y            {is_lt} = if x < y
  :lt                         {true}
else                        else
  compare(a, b)               {compare(a, b) is :lt}
is_lt = order is :lt
"""

from collections import defaultdict

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_counted
from codegen.ir.walk import operands, statements
from queries.types.build import BOOL, tuple_of
from queries.types.graph import Type


def hoist_tag_tests(db: Database, function: ir.Function) -> ir.Function:
    results = {each.label: each.results for each in statements(function.body) if isinstance(each, ir.Block)}
    uses = _Uses(results)
    uses.collect(function.body)
    tested = {
        local: list(uses.tests[local])
        for locals in results.values()
        for local in locals
        if uses.tests[local] and local not in uses.read_whole and not is_counted(db, function.types[local])
    }
    if not tested:
        return function
    types = [tuple_of([BOOL] * len(tested[n])) if n in tested else held for n, held in enumerate(function.types)]

    def test(subject: ir.Local, member: Type) -> ir.Value:
        return ir.Field(subject, tested[subject].index(member)) if subject in tested else ir.IsMember(subject, member)

    def rewritten(body: ir.Body) -> ir.Body:
        emitted: list[ir.Statement] = []

        def let(held: Type, value: ir.Value) -> ir.Local:
            emitted.append(ir.Let(len(types), value))
            types.append(held)
            return len(types) - 1

        def passed(value: ir.Local, result: ir.Local) -> ir.Local:
            if result not in tested:
                return value
            return let(types[result], ir.Make(tuple(let(BOOL, test(value, member)) for member in tested[result])))

        for statement in body:
            match statement:
                case ir.Let(local, ir.IsMember(subject, member)):
                    statement = ir.Let(local, test(subject, member))
                case ir.If() | ir.Block():
                    statement = replace(statement, body=rewritten(statement.body))
                case ir.Break(label, values):
                    statement = ir.Break(label, tuple(map(passed, values, results[label])))
            emitted.append(statement)
        return tuple(emitted)

    body = rewritten(function.body)
    return replace(function, body=body, types=tuple(types))


class _Uses:
    """The members that each local is tested for, and the locals of which more than that is read."""

    def __init__(self, results: dict[int, tuple[ir.Local, ...]]) -> None:
        self._results = results
        self.tests: dict[ir.Local, dict[Type, None]] = defaultdict(dict)
        self.read_whole: set[ir.Local] = set()

    def collect(self, body: ir.Body) -> None:
        """Goes backwards, so the uses of a block's result are known at each break that gives it."""
        for statement in reversed(body):
            match statement:
                case ir.Let(_, ir.IsMember(subject, member)):
                    self.tests[subject][member] = None
                case ir.Let(_, value):
                    self.read_whole.update(operands(value))
                case ir.If(condition, _, inner):
                    self.read_whole.add(condition)
                    self.collect(inner)
                case ir.Block(_, _, inner):
                    self.collect(inner)
                case ir.Break(label, values):
                    for given, result in zip(values, self._results[label]):
                        self.tests[given] |= self.tests[result]
                        if result in self.read_whole or not self.tests[result]:
                            self.read_whole.add(given)
                case ir.Return(local) | ir.Panic(local):
                    self.read_whole.add(local)
