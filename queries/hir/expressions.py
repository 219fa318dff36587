"""Literals, collections, intrinsics and the other expressions that neither branch nor dispatch."""

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.dbg import SHOWN_VALUE, check_shown_value
from queries.hir.lambdas import lacks_types
from queries.hir.literals import adapt, list_type, map_type, part_hint
from queries.ids import in_library
from queries.macros.expander import expansion_label
from queries.primitives import PRIMITIVES
from queries.scopes.type_naming import names_in
from queries.syntax import nodes as ast
from queries.types import build
from queries.types.build import I64, NEVER, NIL, STRING, union
from queries.types.display import show_type
from queries.types.graph import Kind, Type, reachable
from queries.types.relations import is_subtype, members_near, visible_members

INTRINSIC_ARITIES = {"type_name": 1, "unreachable": 0, "compile_error": 1, "size_of": 1}


def check_tuple(cx: Checker, node: ast.Tuple, hint: Type | None) -> hir.Expr:
    first = node.elements[0] if node.elements else None
    members = () if hint is None else members_near(hint, first.name if isinstance(first, ast.Atom) else None, cx.home)
    options = [m.children for m in members if m.kind == Kind.TUPLE and len(m.children) == len(node.elements)]
    elements = []
    for index, element in enumerate(node.elements):
        value = cx.expr(element, union([option[index] for option in options]) if options else None)
        elements.append(value)
        if len(options) > 1:
            options = [option for option in options if is_subtype(value.type, option[index], cx.home)] or options
    return cx.bounded(hir.Tuple(node.span, build.tuple_of([value.type for value in elements]), tuple(elements)))


def check_list(cx: Checker, node: ast.List, hint: Type | None) -> hir.Expr:
    wanted = part_hint(hint, Kind.LIST, 0, cx.home)
    if node.rest is not None and any(lacks_types(cx, element, wanted) for element in node.elements):
        rest: hir.Expr | None = (tail := cx.expr(node.rest, hint))
        elements = tuple([cx.expr(each, _hint_before(cx, each, wanted, tail)) for each in node.elements])
    else:
        elements = tuple([cx.expr(element, wanted) for element in node.elements])
        rest = None if node.rest is None else cx.expr(node.rest, hint)
    if rest is not None:
        if not all(member.kind == Kind.LIST for member in visible_members(rest.type, cx.home)):
            if not rest.type.erroneous:
                cx.error("type-mismatch", f"a list must follow `|`, but this is {cx.show(rest.type)}", rest.span)
            return cx.invalid(node.span, *elements, rest)
        held = part_hint(rest.type, Kind.LIST, 0, cx.home)
        if held is not None and held is not NEVER and held is not wanted:
            elements = tuple(cx.adopt(adapt(element, held, cx.home)) for element in elements)
    return cx.bounded(hir.List(node.span, list_type(elements, rest, cx.home), elements, rest))


def _hint_before(cx: Checker, element: ast.Expr, wanted: Type | None, tail: hir.Expr) -> Type | None:
    """A `fn` that nothing else gives its types takes those of the functions in the list's tail."""
    if not lacks_types(cx, element, wanted):
        return wanted
    if tail.type.erroneous:
        return tail.type
    held = part_hint(tail.type, Kind.LIST, 0, cx.home)
    return wanted if lacks_types(cx, element, held) else held


def check_map(cx: Checker, node: ast.Map, hint: Type | None) -> hir.Expr:
    keys, values = part_hint(hint, Kind.MAP, 0, cx.home), part_hint(hint, Kind.MAP, 1, cx.home)
    entries = tuple((cx.expr(key, keys), cx.expr(value, values)) for key, value in node.entries)
    return cx.bounded(hir.Map(node.span, map_type(entries), entries))


def check_panic(cx: Checker, node: ast.Panic, _hint: Type | None) -> hir.Expr:
    return hir.Panic(node.span, NEVER, cx.check(node.message, STRING))


def check_size_of(cx: Checker, node: ast.SizeOf, _hint: Type | None) -> hir.Expr:
    return hir.SizeOf(node.span, I64, cx.resolve(node.type))


def check_intrinsic(cx: Checker, node: ast.Intrinsic, hint: Type | None) -> hir.Expr:
    name, span = node.name, node.span
    if name == SHOWN_VALUE:
        return check_shown_value(cx, node, hint)
    arguments = tuple(cx.expr(argument, None) for argument in node.arguments)
    if name in PRIMITIVES and in_library(cx.home):
        return hir.Primitive(span, hint or NIL, name, arguments)
    if name not in INTRINSIC_ARITIES:
        cx.unknown("unknown-name", f"there is no intrinsic `@{name}`", span, name, INTRINSIC_ARITIES)
    elif len(arguments) != INTRINSIC_ARITIES[name]:
        cx.error("no-matching-function", f"`@{name}` has arity {INTRINSIC_ARITIES[name]}, not {len(arguments)}", span)
    elif name == "type_name":
        return hir.Constant(span, STRING, _type_name(cx, arguments[0].type))
    elif name == "unreachable":
        return hir.Panic(span, NEVER, hir.Constant(span, STRING, "reached unreachable code"))
    else:
        text = arguments[0].text if isinstance(arguments[0], hir.Constant) else f"`@{name}` was reached"
        cx.error("macro-expansion", text, span)
    return cx.invalid(span, *arguments)


def _type_name(cx: Checker, whole: Type) -> str:
    """Only a recursive type goes by its name, since it has no other spelling."""
    names = names_in(cx.db, cx.home, whole) if any(part.cyclic for part in reachable(whole)) else {}
    return show_type(whole, {part: name for part, name in names.items() if part.cyclic})


def check_expansion(cx: Checker, node: ast.Expansion, hint: Type | None) -> hir.Expr:
    outer = cx.env
    cx.env = outer.child()
    cx.expanded_calls.add((cx.item, node.span))
    cx.env.expansions += ((node.span, expansion_label(node)),)
    body = cx.expr(node.body, hint)
    cx.env = outer
    return body


def check_ascription(cx: Checker, node: ast.Ascription, _hint: Type | None) -> hir.Expr:
    return cx.check(node.value, cx.resolve(node.type))


def check_quotation(cx: Checker, node: ast.Quote | ast.Unquote, _hint: Type | None) -> hir.Expr:
    hint = "a helper that builds code is a local `def` inside the `defmacro`"
    cx.error("macro-expansion", "`quote` and `unquote` can be used only in a macro", node.span, hint=hint)
    return cx.invalid(node.span)


def check_invalid(cx: Checker, node: ast.Invalid, _hint: Type | None) -> hir.Expr:
    return cx.invalid(node.span)


def check_sugar(cx: Checker, node: ast.Expr, hint: Type | None) -> hir.Expr:
    return cx.expr(cx.desugared(node), hint)
