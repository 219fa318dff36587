"""`++`, `in`, brackets and a tuple's positions."""

from typing import Final

from queries.hir import nodes as hir
from queries.hir.advice import HANDLE_NIL, variable_advice
from queries.hir.context import Checker, Problem
from queries.hir.library_calls import call_library, element_type
from queries.hir.literals import adapt, is_flexible
from queries.hir.patterns import WILDCARD
from queries.ids import library_module
from queries.places import Span
from queries.protocols.conformance import Conformance, Unmet
from queries.protocols.explanation import explain
from queries.syntax import nodes as ast
from queries.types.build import ANY_ATOM, BOOL, I64, NEVER, NIL, STRING, list_of, union
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, visible_members

_MOST_UNROLLED: Final = 16
_NO_BRACKETS: Final = {
    Kind.LIST: "a list is walked from its start: use `List.at(list, index)`, or hold the elements in a `Vector`",
    Kind.STRING: "use `String.at(text, index)`",
    Kind.TUPLE: "a tuple's element is read by its position, as in `pair.0`",
    Kind.SET: "write `element in set`",
    Kind.NIL: HANDLE_NIL,
}


def _kinds(cx: Checker, value: hir.Expr) -> set[str]:
    return {member.kind for member in visible_members(value.type, cx.home)}


def check_append(cx: Checker, node: ast.Binary, hint: Type | None) -> hir.Expr:
    left = cx.expr(node.left, hint)
    right = cx.expr(node.right, hint or left.type)
    if (
        is_flexible(left)
        and not is_flexible(right)
        and (adapted := adapt(left, right.type, cx.home)).type is right.type
    ):
        left = cx.adopt(adapted)
    kinds = _kinds(cx, left) | _kinds(cx, right)
    if not kinds <= {Kind.LIST, Kind.ERROR}:
        message = f"`++` joins two lists, not {cx.show(left.type)} and {cx.show(right.type)}"
        advice = "strings are joined with `<>`" if STRING in (left.type, right.type) else ""
        if Kind.NIL in kinds or (left.type.kind == Kind.LIST and not advice):
            advice = HANDLE_NIL if Kind.NIL in kinds else "to add one element, write `list ++ [element]`"
        return cx.fail(Problem("type-mismatch", message, node.span, hint=advice), left, right)
    return call_library(cx, "List", "concat", [left, right], node.span)


def check_membership(cx: Checker, node: ast.Binary, _hint: Type | None) -> hir.Expr:
    span, value = node.span, cx.expr(node.left, None)
    items = cx.expr(node.right, None if is_flexible(value) else list_of(value.type))
    if isinstance(value, hir.Tuple):  # Such as `{byte, 1} in [{1, 1}]`.
        adapted = adapt(items, list_of(value.type), cx.home)
        items = cx.adopt(adapted) if adapted.type is list_of(value.type) else items
    if Kind.MAP in _kinds(cx, items):
        problem = Problem("type-mismatch", "`in` takes no map", span, hint="write `Map.has_key?(map, key)`")
        return cx.fail(problem, value, items)
    element = element_type(cx, items)
    if isinstance(element, Problem):
        if items.type is STRING:
            element = Problem(element.code, element.message, span, hint="write `String.contains?(text, part)`")
        return cx.fail(element, value, items)
    if value.type.erroneous or element.erroneous:
        return cx.invalid(span, value, items)
    value = cx.adopt(adapt(value, element, cx.home))
    is_narrower, both = is_subtype(value.type, element, cx.home), union((value.type, element))
    if not (is_narrower or is_subtype(element, value.type, cx.home) or is_subtype(both, ANY_ATOM, cx.home)):
        message = f"cannot look for {cx.show(value.type)} among elements of type {cx.show(element)}"
        advice = "one of the two types must lie within the other"
        return cx.fail(Problem("type-mismatch", message, span, hint=advice), value, items)
    held, value = cx.hold(value)
    if _is_short_literal(items):
        assert isinstance(items, hir.List)
        shared = element if is_narrower else value.type if is_subtype(element, value.type, cx.home) else both
        tests = (hir.Operation(span, BOOL, "==", shared, (value, item)) for item in items.elements)
        absent = hir.Constant(span, BOOL, "false")
        found: hir.Expr = hir.If(span, BOOL, tuple((test, _boolean("true")) for test in tests), absent)
    elif is_narrower:
        found = call_library(cx, "Enum", "member?", [items, value], span)
    else:
        found = _narrowed_search(cx, value, items, element, span)
    found = hir.Block(span, BOOL, (held, found))
    return found if node.operator == "in" else hir.Operation(span, BOOL, "not", BOOL, (found,))


def _boolean(text: str) -> hir.Constant:
    return hir.Constant(0, BOOL, text)


def _is_short_literal(items: hir.Expr) -> bool:
    """Such a list need not be built."""
    if not isinstance(items, hir.List) or items.rest is not None or not 0 < len(items.elements) <= _MOST_UNROLLED:
        return False
    return all(isinstance(element, hir.Constant) for element in items.elements)


def _narrowed_search(cx: Checker, value: hir.Expr, items: hir.Expr, element: Type, span: Span) -> hir.Expr:
    """Narrows the value, since widening the collection would copy it."""
    held, items = cx.hold(items)
    arms = [hir.Arm(WILDCARD, None, _boolean("false"))]
    if element is not NEVER:
        narrowed = cx.declare("", element, None)
        search = call_library(cx, "Enum", "member?", [items, cx.read(narrowed, 0)], span)
        arms.insert(0, hir.Arm(hir.Typed(element, hir.Bind(0, narrowed)), None, search))
    return hir.Block(span, BOOL, (held, hir.Case(span, BOOL, value, tuple(arms))))


def check_index(cx: Checker, node: ast.Index, _hint: Type | None) -> hir.Expr:
    subject = cx.expr(node.subject, None)
    members, kinds = visible_members(subject.type, cx.home), _kinds(cx, subject)
    if kinds == {Kind.MAP}:
        key = cx.expr(node.key, union(member.children[0] for member in members))
        return call_library(cx, "Map", "get", [subject, key], node.span)
    if kinds == {Kind.VECTOR}:
        before, key = cx.mistakes, cx.check(node.key, I64)
        key = key if cx.mistakes == before else cx.invalid(key.span, key)
        return call_library(cx, "Vector", "get", [subject, key], node.span)
    access = None if subject.type is NEVER else cx.conformance(subject.type, library_module("Access"))
    if isinstance(access, Conformance) and not subject.type.erroneous:
        before, key = cx.mistakes, cx.check(node.key, access.arguments[0])
        key = key if cx.mistakes == before else cx.invalid(key.span, key)
        return call_library(cx, "Access", "get", [subject, key], node.span)
    key = cx.expr(node.key, None)
    if isinstance(access, Unmet) and kinds <= {Kind.STRUCT, Kind.OPAQUE, Kind.VARIABLE}:
        _, reason, notes, hint = explain(cx.db, access, cx.show, "")
        message = f"brackets cannot read {cx.show(subject.type)}"
        if kinds == {Kind.STRUCT} and isinstance(node.key, ast.Atom):
            hint = f"a field is read with a dot: `value.{node.key.name}`"
        return cx.fail(Problem("type-mismatch", message, node.span, (*notes[1:], reason), hint), subject, key)
    if subject.type is NEVER or subject.type.erroneous:
        return hir.Block(node.span, NEVER, (subject, key)) if not members else cx.invalid(node.span, subject, key)
    advice = variable_advice(subject.type) or next((_NO_BRACKETS[k] for k in sorted(kinds) if k in _NO_BRACKETS), "")
    if kinds & {Kind.MAP, Kind.VECTOR} and not kinds <= {Kind.MAP, Kind.VECTOR, Kind.NIL}:
        advice = "pick out the collection first, with `name :: Type ->` in a `case`"
    message = f"brackets read a map or a vector, but this is {cx.show(subject.type)}"
    return cx.fail(Problem("type-mismatch", message, node.span, hint=advice), subject, key)


def check_tuple_field(cx: Checker, node: ast.TupleField, _hint: Type | None) -> hir.Expr:
    subject, position = cx.expr(node.subject, None), node.position
    members = visible_members(subject.type, cx.home)
    if Kind.ERROR in _kinds(cx, subject):
        return cx.invalid(node.span, subject)
    if any(member.kind != Kind.TUPLE for member in members):
        message = f"only a tuple has positions, so `.{position}` cannot be read from {cx.show(subject.type)}"
        advice = HANDLE_NIL if NIL in members else variable_advice(subject.type)
        return cx.fail(Problem("type-mismatch", message, node.span, hint=advice), subject)
    for member in members:
        if position >= len(member.children):
            message = f"{cx.show(member)} has no element {position}"
            return cx.fail(Problem("unknown-field", message, node.span, hint="positions count from 0"), subject)
    return hir.Field(node.span, union(member.children[position] for member in members), subject, str(position))
