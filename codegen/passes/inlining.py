"""Inlines the calls that would hide references, cells or closures from the other passes. LLVM inlines the rest.

before                    after
longer = push(list, x)    longer = [x | list]
"""

from functools import partial
from typing import Final

from cache import Database, query
from codegen.ir import nodes
from codegen.ir.instances import ClosureCode, Conversion, Instance, Overload, origin, reads_constant
from codegen.ir.layout import builds_cell, is_counted
from codegen.ir.walk import statements
from codegen.lower.builder import Finish, Join
from codegen.lower.functions import ir
from codegen.lower.reachability import uses
from codegen.lower.rewriting import Rewriter
from queries.types.graph import Kind, Type

# Sizes are in statements. A function that builds cells may be larger, since it can then reuse its caller's.
MAX_CALLEE_SIZE: Final = 30
MAX_ALLOCATING_CALLEE_SIZE: Final = 300
MAX_CALLER_SIZE: Final = 1500
MAX_CYCLE_LENGTH: Final = 3


def inline_calls(db: Database, function: nodes.Function) -> nodes.Function:
    return _Inliner(db, function).rewritten(function)


@query
def is_worth_inlining(db: Database, instance: Instance) -> bool:
    if isinstance(instance, Overload) and reads_constant(instance):
        return True
    function = ir(db, instance)
    # A loop's step gives a union, whose tag is known and folds away once it is in the loop.
    is_step = function.result.kind == Kind.UNION and _is_closure_code(origin(instance))
    has_references = any(is_counted(db, held) for held in dict.fromkeys(function.types))
    is_comparison = _is_order(function.result) and not isinstance(instance, Conversion)
    if not (is_step or is_comparison or has_references):
        return False
    lets = [statement for statement in statements(function.body) if isinstance(statement, nodes.Let)]
    builds = any(builds_cell(db, let.value, function.types[let.local]) for let in lets)
    size = sum(not isinstance(let.value, nodes.Constant) for let in lets)
    return size <= (MAX_ALLOCATING_CALLEE_SIZE if builds else MAX_CALLEE_SIZE) and not _is_recursive(
        db, origin(instance)
    )


def _is_order(result: Type) -> bool:
    """A comparison's caller tests for one outcome, which folds into the operator once the comparison is inlined."""
    return result.kind == Kind.UNION and {member.label for member in result.children} == {"lt", "eq", "gt"}


def _is_closure_code(instance: Instance) -> bool:
    return isinstance(instance, ClosureCode) or (isinstance(instance, Overload) and instance.local >= 0)


def _is_recursive(db: Database, instance: Instance) -> bool:
    reached: dict[Instance, None] = {instance: None}
    for _ in range(MAX_CYCLE_LENGTH):
        reached = {used: None for user in reached for used in uses(db, user)}
        if instance in reached:
            return True
    return False


class _Inliner(Rewriter):
    """Inlines one level of calls. The pipeline repeats it."""

    def __init__(self, db: Database, function: nodes.Function) -> None:
        super().__init__(function.types[: function.arity])
        self._db = db
        self._budget = MAX_CALLER_SIZE - len(function.types)

    def bind(self, type: Type, value: nodes.Value, finish: Finish | None) -> nodes.Local:
        if not isinstance(value, nodes.Call) or self._budget < 0 or not is_worth_inlining(self._db, value.callee):
            return self.let(type, value)
        callee = ir(self._db, value.callee)
        budget = self._budget - len(callee.types)
        # A comparison reaches its operator through several small functions, and those are inlined at once.
        self._budget = budget if _is_order(type) else -1
        paste = partial(self.copy, callee, value.arguments, site=value.site)
        try:
            if finish:
                paste(finish)
            with Join(self, [type]) as returned:
                paste(returned.jump)
            return returned.results[0]
        finally:
            self._budget = self._budget if _is_order(type) else budget
