"""Which calls a stack trace lists, and what it calls the function that makes them."""

from codegen.ir import nodes as ir
from codegen.ir.instances import Overload
from codegen.lower.context import Context
from queries.hir import nodes as hir
from queries.ids import qualified_name
from queries.places import Span, span_end, span_start
from queries.scopes.roots import may_be_root
from queries.types.build import RANGE
from queries.types.graph import Kind

_BUILT_IN_SOURCES = frozenset((Kind.LIST, Kind.VECTOR, Kind.SET, Kind.MAP, Kind.BYTES))


def call_site(context: Context, node: hir.Call | hir.Apply, is_tail_call: bool) -> ir.Site:
    span = node.name_span if isinstance(node, hir.Call) else node.span
    if not context.file or not context.source or not _is_listed(context.source.instance, node, is_tail_call):
        return context.site(span)
    name, arity = enclosing_function(context, span)
    return ir.CallSite(context.file, context.item, span, f"{name}/{arity}")


def _is_listed(caller: Overload, node: hir.Call | hir.Apply, is_tail_call: bool) -> bool:
    """Tail calls are left out whether or not they keep a frame, except those of `main` and of tests."""
    return (not is_tail_call or (caller.local < 0 and may_be_root(caller.function))) and not _is_plain_loop(node)


def _is_plain_loop(node: hir.Call | hir.Apply) -> bool:
    """Whether it is the call that a `for` stands for, and can run no code of the user's but that loop's own."""
    step = node.arguments[-1] if node.arguments else None
    if type(step) is not hir.FunctionValue or step.span or step.dispatch.name != "for":
        return False
    return node.arguments[0].type is RANGE or node.arguments[0].type.kind in _BUILT_IN_SOURCES


def enclosing_function(context: Context, span: Span) -> tuple[str, int]:
    """Its name and arity. A `fn` or a `for` goes by those of the function that it is written in."""
    assert context.source
    function, local = context.source.function, context.source.instance.local
    name, arity = function.id.name, function.id.arity
    if local >= 0:
        around = (
            (span_start(clause.name_span), each.name, len(each.parameters))
            for each in function.locals
            for clause in each.clauses
            if clause.item == context.item and _is_named(each, clause)
            if span_start(clause.name_span) <= span_start(span) < span_end(clause.body.span)
        )
        _, name, arity = max(around, default=(0, name, arity))
    return qualified_name(function.id.module, name), arity


def _is_named(function: hir.LocalFunction, clause: hir.Clause) -> bool:
    """`fn` and `for` are also allowed as names, but only a name ends before its function's body."""
    return function.name not in ("fn", "for") or 0 < span_end(clause.name_span) < span_start(clause.body.span)
