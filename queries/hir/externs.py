"""The rules for `extern`: the types that it may declare, and how a callback is given to it."""

from collections.abc import Sequence
from typing import Final

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.walk import nodes_of, targets_of
from queries.syntax import nodes as ast
from queries.types.build import ERROR
from queries.types.c_types import is_c_parameter, is_c_result
from queries.types.graph import Kind, Type

_TAKES: Final = "C takes numbers other than f16, Bool, String, Bytes, C.Pointer, C.Resource and callbacks"
_CALLBACK_TAKES: Final = "a callback takes numbers and C.Pointer, and gives one of those or Nil"
_GIVES: Final = "C gives numbers other than f16, Bool, String, C.Pointer, and Nil for `void`"
_NULL: Final = "only a string or a pointer may have `| nil`"


def check_extern(
    cx: Checker, clause: ast.Clause, parameters: Sequence[Type], result: Type | None, has_siblings: bool
) -> hir.Expr:
    """Gives a stand-in for the body, which is never lowered."""
    if not clause.item or clause.owner:  # Only a macro can put one there.
        cx.error("syntax", "an `extern` must stand directly in a module", clause.name_span)
    elif has_siblings:
        message = f"`{clause.name}` has another clause for these types, and an `extern` can have none"
        cx.error("duplicate-definition", message, clause.name_span, hint="give the `extern` a name of its own")
    for written, held in zip(clause.parameters, parameters):
        if written.annotation is None:
            cx.error("invalid-type", "each parameter of an `extern` needs a type", written.span, (_TAKES,))
        elif not held.erroneous and not is_c_parameter(held, cx.home):
            notes = (_CALLBACK_TAKES,) if held.kind == Kind.FUNCTION else (_TAKES, _NULL)
            cx.error("invalid-type", f"{cx.show(held)} cannot be passed to C", written.annotation.span, notes)
    if clause.result is None:
        hint = "write `:: Nil` for a function that returns `void`"
        cx.error("needs-annotation", "an `extern` must have its return type written", clause.name_span, hint=hint)
    elif result and not result.erroneous and not is_c_result(result, cx.home):
        cx.error("invalid-type", f"{cx.show(result)} cannot be returned from C", clause.result.span, (_GIVES, _NULL))
    return hir.Block(clause.name_span, result or ERROR, ())


def check_callbacks(cx: Checker, clauses: Sequence[hir.Clause]) -> None:
    """C gets a bare address, so the function must be known at the call, and can capture nothing."""
    for node in (node for clause in clauses for node in nodes_of(clause)):
        if not isinstance(node, hir.Call | hir.FunctionValue):
            continue
        targets = [target for chain in node.dispatch.chains for target in chain.targets]
        if not any(target.symbol and any(p.kind == Kind.FUNCTION for p in target.parameters) for target in targets):
            continue
        if isinstance(node, hir.FunctionValue) or len(targets) > 1:
            message = f"`{node.dispatch.name}` takes a callback, so it can only be called directly"
            cx.error("invalid-type", message, node.span, hint="wrap the call in a function of your own")
            continue
        for argument, wanted in zip(node.arguments, targets[0].parameters):
            is_named = isinstance(argument, hir.FunctionValue) and int not in map(type, targets_of(argument))
            if wanted.kind == Kind.FUNCTION and not is_named:
                hint = "C cannot hold what a function captures; write a `def` in the module, and give its name here"
                cx.error("invalid-type", "a callback must be the name of a module's function", argument.span, hint=hint)
