"""The function that stands for an `extern`. It has its caller's site, so that a panic names the call."""

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Extern
from codegen.lower.builder import Builder
from queries.hir.check import hir


def extern_function(db: Database, instance: Extern) -> ir.Function:
    declared = hir(db, instance.function)
    builder = Builder(declared.parameters, instance.function.module)
    arguments, is_pure = tuple(range(builder.arity)), declared.clauses[0].is_pure
    call = ir.ForeignCall(instance.symbol, arguments, instance.callbacks, is_pure, None)
    return builder.function(instance, declared.result, lambda: builder.give(builder.let(declared.result, call)))
