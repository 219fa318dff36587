"""The order of the passes.

A development build looks at one function at a time, and at what its helpers leave unread, so that an edit seldom
reaches another. A release build looks into callees, and at the whole program; its queries take the program's roots,
where a development build's take `()`.
"""

from collections import deque
from collections.abc import Iterator
from functools import partial
from typing import Final

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import Instance, Narrowed, Overload
from codegen.ir.layout import is_counted
from codegen.ir.names import symbol
from codegen.ir.walk import references
from codegen.lower.derived import narrowed_function
from codegen.lower.functions import ir
from codegen.passes.borrowing import borrowed_parameters
from codegen.passes.closure_specialisation import specialise_closures
from codegen.passes.dead_code import eliminate_dead_code
from codegen.passes.folding import fold_constants, takes_apart_what_it_builds
from codegen.passes.inlining import inline_calls
from codegen.passes.literals import hoist_literals
from codegen.passes.ownership import insert_reference_counts
from codegen.passes.result_narrowing import narrow_calls, only_member
from codegen.passes.reuse import reuse_cells
from codegen.passes.struct_copies import split_struct_copies
from codegen.passes.tag_tests import hoist_tag_tests
from codegen.passes.tail_calls import own_tail_callees, tail_cycle
from codegen.passes.tail_recursion_modulo_cons import tail_recursion_modulo_cons
from codegen.passes.updates import update_steps
from codegen.passes.wrapper_inlining import inline_wrappers
from queries.graphs import breadth_first
from queries.scopes.families import FunctionId
from queries.types.build import BOOL
from queries.types.graph import Kind, Type

# Where a binary starts: `main`, or one of the tests, which the variable ZAP_ROOT picks by number.
Roots = tuple[FunctionId, ...]
ROUNDS: Final = 6
_REPEATED_PASSES: Final = (inline_wrappers, hoist_tag_tests, fold_constants, specialise_closures, eliminate_dead_code)
_FINAL_PASSES: Final = (hoist_literals, eliminate_dead_code, split_struct_copies)


def _simplifying_steps(db: Database, function: nodes.Function) -> Iterator[nodes.Function]:
    for remaining in reversed(range(ROUNDS)):
        start = function
        for step in _REPEATED_PASSES + (inline_calls,) * bool(remaining):
            yield (function := step(db, function))
        if function == start:
            break


@query
def simplified(db: Database, instance: Instance) -> nodes.Function:
    return deque(_simplifying_steps(db, ir(db, instance)), 1)[0]


@query
def narrowed_result(db: Database, instance: Instance) -> Type | None:
    function = ir(db, instance)
    if function.result.kind != Kind.UNION or function.result is BOOL or function.captures:
        return None
    return only_member(simplified(db, instance))


def _finishing_steps(db: Database, instance: Instance) -> Iterator[nodes.Function]:
    if isinstance(instance, Narrowed):
        start = narrowed_function(instance, simplified(db, instance.original))
    else:
        start = simplified(db, instance)
    yield (function := narrow_calls(start, partial(narrowed_result, db)))
    for step in (fold_constants, eliminate_dead_code) * (function is not start) + _FINAL_PASSES:
        yield (function := step(db, function))
    yield from _essential_steps(db, function)


def _essential_steps(db: Database, function: nodes.Function) -> Iterator[nodes.Function]:
    """The passes that decide whether a program is linear, or needs stack."""
    steps = list(update_steps(db, function))
    yield from (*steps, tail_recursion_modulo_cons(db, steps[-1]))


def optimising_steps(db: Database, instance: Instance) -> Iterator[nodes.Function]:
    """The function after each pass."""
    yield from _simplifying_steps(db, ir(db, instance))
    yield from _finishing_steps(db, instance)


@query
def optimised(db: Database, instance: Instance) -> nodes.Function:
    return deque(_finishing_steps(db, instance), 1)[0]


@query
def optimised_instances(db: Database, roots: Roots) -> tuple[Instance, ...]:
    starts: list[Instance] = [Overload(root) for root in roots]
    return tuple(breadth_first(starts, lambda instance: references(optimised(db, instance).body)))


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
    """Projects one function out of `borrowing`, so that early cutoff spares the callers of all the others."""
    return borrowing(db, roots)[symbol(instance)]


def final_ir(db: Database, instance: Instance, release: Roots) -> nodes.Function:
    """The function as it is emitted."""
    if release:
        function = optimised(db, instance)
        return reuse_cells(db, insert_reference_counts(db, function, inferred=lambda each: borrowed(db, each, release)))
    function = inline_wrappers(db, ir(db, instance))
    if takes_apart_what_it_builds(function):
        function = eliminate_dead_code(db, fold_constants(db, function))
    if not any(is_counted(db, held) for held in dict.fromkeys(function.types)):
        return function
    return insert_reference_counts(db, deque(_essential_steps(db, function), 1)[0])
