"""The order of the passes.

A development build looks at one function at a time, so that an edit reaches no other. A release build looks into
callees, and at the whole program; its queries take the program's roots, where a development build's take `()`.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Final

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import Instance, Overload
from codegen.ir.layout import is_counted
from codegen.ir.names import symbol
from codegen.ir.walk import references
from codegen.lower.functions import ir
from codegen.passes.borrowing import borrowed_parameters
from codegen.passes.dead_code import without_dead_code
from codegen.passes.direct_calls import with_direct_calls
from codegen.passes.early_fields import with_early_fields
from codegen.passes.folding import folded
from codegen.passes.inlining import inlined
from codegen.passes.literals import with_static_literals
from codegen.passes.ownership import with_ownership
from codegen.passes.reuse import with_reuse
from codegen.passes.tail_calls import own_tail_callees, tail_cycle
from codegen.passes.tail_recursion_modulo_cons import tail_recursion_modulo_cons
from queries.scopes.families import FunctionId

# Where a binary starts: `main`, or one of the tests, which the variable ZAP_ROOT picks by number.
Roots = tuple[FunctionId, ...]
ROUNDS: Final = 6
_SIMPLIFYING: Final = (folded, with_direct_calls, without_dead_code)
_SETTLING: Final = (with_static_literals, without_dead_code, with_early_fields, tail_recursion_modulo_cons)


def optimising_steps(db: Database, function: nodes.Function) -> Iterator[nodes.Function]:
    """The function after each pass."""
    for remaining in reversed(range(ROUNDS)):
        start = function
        for step in _SIMPLIFYING + (inlined,) * bool(remaining):
            yield (function := step(db, function))
        if function == start:
            break
    for step in _SETTLING:
        yield (function := step(db, function))


@query
def optimised(db: Database, instance: Instance) -> nodes.Function:
    return deque(optimising_steps(db, ir(db, instance)), 1)[0]


@query
def optimised_instances(db: Database, roots: Roots) -> tuple[Instance, ...]:
    found: list[Instance] = [Overload(root) for root in roots]
    seen = set(found)
    for instance in found:
        fresh = [used for used in references(optimised(db, instance).body) if used not in seen]
        found += fresh
        seen.update(fresh)
    return tuple(found)


@query
def tail_callees(db: Database, instance: Instance, release: Roots) -> tuple[Instance, ...]:
    return own_tail_callees(optimised(db, instance) if release else ir(db, instance))


def tail_group(db: Database, instance: Instance, release: Roots) -> list[Instance]:
    return tail_cycle(instance, lambda member: tail_callees(db, member, release))


@query
def borrowing(db: Database, roots: Roots) -> dict[str, tuple[int, ...]]:
    functions = {instance: optimised(db, instance) for instance in optimised_instances(db, roots)}
    found = borrowed_parameters(db, functions, map(Overload, roots), partial(tail_group, db, release=roots))
    return {symbol(instance): tuple(lent) for instance, lent in found.items()}


@query
def borrowed(db: Database, instance: Instance, roots: Roots) -> tuple[int, ...]:
    """Stands between `borrowing` and its readers, so that a change reaches only those that it concerns."""
    return borrowing(db, roots)[symbol(instance)]


def finished(db: Database, instance: Instance, release: Roots) -> nodes.Function:
    """The function as it is emitted."""
    if release:
        return with_reuse(db, with_ownership(db, optimised(db, instance), lambda each: borrowed(db, each, release)))
    function = ir(db, instance)
    if not any(is_counted(db, held) for held in dict.fromkeys(function.types)):
        return function
    return with_ownership(db, tail_recursion_modulo_cons(db, with_early_fields(db, function)), lambda _: ())
