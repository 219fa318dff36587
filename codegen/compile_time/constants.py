"""Computes a constant, by running its initialiser in the sandbox."""

from typing import Final

from cache import Database
from codegen.compile_time.costs import CostMeter, body_cost
from codegen.compile_time.linking import linked
from codegen.compile_time.sandbox import Sandbox
from codegen.compile_time.tabulation import HoldsFunction, tabulate
from codegen.ir.instances import INITIALISER, Overload
from codegen.lower.functions import ir
from queries.hir.constant_values import ConstantFailure, ValueTable
from queries.macros.values import MacroFailure, Panicked
from queries.scopes.families import FunctionId, is_regex

MAX_STEPS: Final = 35_000_000
MAX_DEPTH: Final = 300_000
_LONGEST_PANIC: Final = 300
_RUN_TIME_HINT: Final = "a constant is computed at compile time; if this work does end, make it a function"


def evaluate_constant(db: Database, function: FunctionId) -> ValueTable | ConstantFailure:
    initialiser, subject = (
        Overload(function, part=INITIALISER),
        "this regex" if is_regex(function) else f"the constant `{function.name}`",
    )
    found = linked(db, (initialiser,))
    if not found.instances:
        return ConstantFailure(found.failure and f"{subject} cannot be computed: {found.failure}")
    meter = CostMeter(MAX_STEPS, MAX_DEPTH)
    sandbox = Sandbox(db, meter, meter.charging_names(), body_cost)
    sandbox.load(found.instances)
    try:
        return tabulate(db, sandbox.call(initialiser, ()), ir(db, initialiser).result)
    except HoldsFunction:
        return ConstantFailure(f"{subject} holds a function", "a constant is plain data; return this from a `defp`")
    except Panicked as panic:
        text, verb = str(panic), "is not valid" if is_regex(function) else "panics"
        return ConstantFailure(f"{subject} {verb}: {text[:_LONGEST_PANIC]}{'...' * (len(text) > _LONGEST_PANIC)}")
    except MacroFailure as failure:
        return ConstantFailure(f"{subject} cannot be computed: {failure}", _RUN_TIME_HINT)
