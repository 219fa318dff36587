"""Finds the functions that tail-call one another, so that the emitter can give them one loop.

before                        after
even(n): return odd(n - 1)    loop: switch state
odd(n): return even(n - 1)      even(n): state = odd(n - 1)
                                odd(n): state = even(n - 1)
"""

from collections.abc import Callable, Sequence

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance, Overload, origin
from codegen.ir.names import symbol
from codegen.ir.walk import statements


def tail_call(body: ir.Body) -> ir.Call | None:
    """The call whose result this body returns."""
    if len(body) > 1 and isinstance(last := body[-1], ir.Return) and isinstance(call := body[-2], ir.Let):
        return call.value if call.local == last.value and isinstance(call.value, ir.Call) else None
    return None


def tail_calls(body: ir.Body) -> list[ir.Call]:
    bodies = [body, *(inner.body for inner in statements(body) if type(inner) is ir.If or type(inner) is ir.Block)]
    return [call for call in map(tail_call, bodies) if call]


def _module_of(instance: Instance) -> str | None:
    source = origin(instance)
    return source.function.module if isinstance(source, Overload) else None


def own_tail_callees(function: ir.Function) -> tuple[Instance, ...]:
    """The functions of its own module that this function tail-calls."""
    module = _module_of(function.instance)
    callees = dict.fromkeys(call.callee for call in tail_calls(function.body)) if module else {}
    return tuple(callee for callee in callees if _module_of(callee) == module)


def tail_cycle(instance: Instance, callees: Callable[[Instance], Sequence[Instance]]) -> list[Instance]:
    """The functions on a cycle of tail calls with this one, in the same order for each; empty if there is none."""
    callers: dict[Instance, list[Instance]] = {}
    pending = [instance]
    for caller in pending:
        for callee in callees(caller):
            if callee not in callers:
                pending += [callee] * (callee != instance)
            callers.setdefault(callee, []).append(caller)
    group: set[Instance] = set()
    pending = [instance]
    for member in pending:
        pending += set(callers.get(member, ())) - group
        group.update(callers.get(member, ()))
    return sorted(group, key=symbol)
