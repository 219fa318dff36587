"""Calls a recursive function that only ever gives one member of its union through a copy that gives it bare.

    before                  after
    step = walk(tree, 0)    step = {:cont, narrowed_walk(tree, 0)}

Folding then drops the tests for the other members, as for `:halt` in a fold over a tree that never stops early.
"""

from collections.abc import Callable

from msgspec.structs import replace

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance, Narrowed
from codegen.ir.walk import references
from codegen.lower.builder import Finish
from codegen.lower.rewriting import Rewriter
from queries.types.graph import Type


def only_member(function: ir.Function) -> Type | None:
    """The one member that a recursive function gives, by induction: its calls to itself are taken to give it."""
    if function.instance not in references(function.body):
        return None
    members = [member for member in function.result.children if _always_gives(function, member)]
    return members[0] if len(members) == 1 else None


def _always_gives(function: ir.Function, member: Type) -> bool:
    holders: set[ir.Local] = set()
    truths: dict[ir.Local, bool] = {}
    breaks: dict[int, list[tuple[ir.Local, ...]]] = {}

    def holds(body: ir.Body) -> bool:
        for statement in body:
            match statement:
                case ir.Let(local, ir.Call(callee)) if callee == function.instance:
                    holders.add(local)
                case ir.Let(local, ir.Inject(subject)) if function.types[subject] is member:
                    holders.add(local)
                case ir.Let(local, ir.IsMember(subject, tested)) if subject in holders:
                    truths[local] = tested is member
                case ir.If(condition, expected, inner) if truths.get(condition) == expected:
                    return holds(inner)
                case ir.If(condition, _, inner) if condition not in truths and not holds(inner):
                    return False
                case ir.Block(label, results, inner):
                    if not holds(inner):
                        return False
                    if label not in breaks:
                        return True
                    holders.update(result for result, *given in zip(results, *breaks[label]) if holders >= {*given})
                case ir.Break(label, values):
                    breaks.setdefault(label, []).append(values)
                case ir.Return(value):
                    return value in holders
        return True

    return holds(function.body)


def narrow_calls(function: ir.Function, member_of: Callable[[Instance], Type | None]) -> ir.Function:
    members = {callee: member for callee in references(function.body) if (member := member_of(callee))}
    return _Narrower(function, members).rewritten(function) if members else function


class _Narrower(Rewriter):
    def __init__(self, function: ir.Function, members: dict[Instance, Type]) -> None:
        super().__init__(function.types[: function.arity])
        self._members = members

    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        if not isinstance(value, ir.Call) or value.callee not in self._members:
            return self.let(type, value)
        callee = Narrowed(value.callee, self._members[value.callee])
        given = self.let(callee.result, replace(value, callee=callee))
        if callee.payload is not None:
            parts = enumerate(callee.member.children)
            fields = [given if index == callee.payload else self.constant(part, part.label) for index, part in parts]
            given = self.let(callee.member, ir.Make(tuple(fields)))
        return self.inject(given, type)
