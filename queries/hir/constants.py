"""The uses of constants and regex literals. Each calls a function `@name/0`, whose code gives the computed value."""

from msgspec.structs import replace

from queries.hir import nodes as hir
from queries.hir.context import Checker, Problem, suggesting
from queries.hir.dispatch import dispatch, look_up
from queries.macros.items import has_failed_call
from queries.scopes.families import family
from queries.scopes.signature import function_names, named_heads
from queries.syntax import nodes as ast
from queries.syntax.desugar import CONSTANT_SIGIL, regex_constant
from queries.syntax.hygiene import home_module
from queries.types.graph import Type


def check_constant(cx: Checker, node: ast.ConstantName, hint: Type | None) -> hir.Expr:
    name, module = CONSTANT_SIGIL + node.name, home_module(node.mark) or cx.home
    heads = named_heads(cx.db, module, name)
    if not heads and module != cx.home:  # A quote may also name a constant of the module where it ends up.
        return check_constant(cx, replace(node, mark=""), hint)
    if not heads:
        known = (other for other, _ in function_names(cx.db, module) if other.startswith(CONSTANT_SIGIL))
        code = "" if has_failed_call(cx.db, module) else "unknown-name"
        advice = f"a constant belongs to the module that defines it, as in `{name} 100`"
        return cx.fail(suggesting(Problem(code, f"there is no constant `{name}`", node.span, hint=advice), name, known))
    for literal in heads[0].body.statements:  # Only a bare number is kept in the signature.
        assert isinstance(literal, ast.Integer | ast.Float)
        return cx.literal(replace(literal, span=node.span), hint)
    found = dispatch(cx, look_up(cx, ast.Name(node.span, name, node.mark), 0), (), node.span)
    if isinstance(found, Problem):
        return cx.fail(found)
    cx.use(found.dispatch, node.span)
    return hir.Call(node.span, found.result, found.dispatch, (), node.span)


def check_regex(cx: Checker, node: ast.Regex, _hint: Type | None) -> hir.Expr:
    [own] = family(cx.db, cx.home, regex_constant(node), 0).overloads
    assert own.result is not None
    found = hir.Dispatch(own.id.name, (hir.Chain((), (hir.Target(own.id, (), (), own.result),), True, ()),))
    cx.use(found, node.span)
    return hir.Call(node.span, own.result, found, (), node.span)
