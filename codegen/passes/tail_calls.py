"""Finds the functions that call one another in tail position, so that they can share one loop."""

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import Instance, Overload
from codegen.ir.names import symbol
from codegen.ir.walk import statements
from codegen.lower.functions import ir


def tail_call(body: nodes.Body) -> nodes.Call | None:
    """The call whose result this body returns."""
    if len(body) > 1 and isinstance(last := body[-1], nodes.Return) and isinstance(call := body[-2], nodes.Let):
        return call.value if call.local == last.value and isinstance(call.value, nodes.Call) else None
    return None


@query
def tail_callees(db: Database, instance: Instance) -> tuple[Overload, ...]:
    """Only those of the same module."""
    if not isinstance(instance, Overload):
        return ()
    body = ir(db, instance).body
    bodies = [body, *(inner.body for inner in statements(body) if isinstance(inner, nodes.If | nodes.Block))]
    callees = dict.fromkeys(call.callee for call in map(tail_call, bodies) if call)
    return tuple(c for c in callees if isinstance(c, Overload) and c.function.module == instance.function.module)


def tail_group(db: Database, instance: Instance) -> list[Instance]:
    """The functions on a cycle of tail calls with this one, in the same order for each; empty if there is none."""
    callers: dict[Instance, list[Instance]] = {}
    pending = [instance]
    for caller in pending:
        for callee in tail_callees(db, caller):
            if callee not in callers:
                pending += [callee] * (callee != instance)
            callers.setdefault(callee, []).append(caller)
    group: set[Instance] = set()
    pending = [instance]
    for member in pending:
        pending += set(callers.get(member, ())) - group
        group.update(callers.get(member, ()))
    return sorted(group, key=symbol)
