"""The types of literals, which bend to their context.

A literal is checked before the overload or the other operand is known, so `adapt` retypes it afterwards.
Nothing is checked twice, which keeps nested calls linear.
"""

import math

from msgspec.structs import replace

from queries.hir import nodes as hir
from queries.hir.nodes import ARITHMETIC
from queries.hir.walk import nodes_of
from queries.ids import ModuleId
from queries.places import Span
from queries.scopes.families import FunctionId
from queries.syntax import nodes as ast
from queries.types import build
from queries.types.build import BOOL, F64, FALSE, I64, INTEGER_RANGES, NIL, STRING, TRUE, union
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, members_near, visible_members

# The least magnitude that rounds to infinity.
_FLOAT_LIMITS = {"f16": 65520.0, "f32": 2.0**128 - 2.0**103, "f64": math.inf}
_LONGEST_INTEGER = 21


def in_range(text: str, number: Type) -> bool:
    if number.kind != Kind.NUMBER:
        return True
    if number.label in _FLOAT_LIMITS:
        return abs(float(text)) < _FLOAT_LIMITS[number.label]
    low, high = INTEGER_RANGES[number.label]
    return len(text) <= _LONGEST_INTEGER and low <= int(text) <= high


def out_of_range(root: hir.Expr | hir.Clause) -> list[hir.Constant]:
    """The literals that are out of range, but for those that another mistake has left with no settled type."""
    nodes = list(nodes_of(root))
    unsettled = {
        part for node in nodes if isinstance(node, hir.Invalid) for part in node.parts if type(part) is hir.Constant
    }
    return [n for n in nodes if isinstance(n, hir.Constant) and not in_range(n.text, n.type) and n not in unsettled]


def _literal_type(text: str, usual: Type, hint: Type | None, home: ModuleId) -> Type:
    if hint is None or hint is usual:
        return usual
    members = visible_members(hint, home) if usual is BOOL else members_near(hint, text, home)
    if usual is BOOL:
        exact = TRUE if text == "true" else FALSE
        return exact if exact in members and not (TRUE in members and FALSE in members) else BOOL
    if usual in members and in_range(text, usual):
        return usual
    singleton = Kind.STRING_LITERAL if usual is STRING else Kind.INT_LITERAL if usual is I64 else None
    for member in members:
        if member.kind == singleton and member.label == text:
            return member
    if usual is STRING:
        return usual
    numbers = [m for m in members if m.kind == Kind.NUMBER and (m.label in _FLOAT_LIMITS) == (usual is F64)]
    numbers.sort(key=lambda number: (not in_range(text, number), number.label))
    return numbers[0] if numbers else usual


def constant(node: ast.Literal, hint: Type | None, home: ModuleId) -> hir.Constant:
    if isinstance(node, ast.Integer):
        text, usual = node.digits, I64
    elif isinstance(node, ast.String):
        text, usual = node.value, STRING
    elif isinstance(node, ast.Atom):
        return hir.Constant(node.span, build.atom(node.name), node.name)
    elif isinstance(node, ast.Nil):
        return hir.Constant(node.span, NIL, "nil")
    elif isinstance(node, ast.Boolean):
        text, usual = "true" if node.value else "false", BOOL
    else:
        text, usual = node.digits, F64
    return hir.Constant(node.span, _literal_type(text, usual, hint, home), text)


def part_hint(hint: Type | None, kind: str, index: int, home: ModuleId) -> Type | None:
    """What `hint` expects of one part of a list or map."""
    if hint is None:
        return None
    if hint.kind == kind:
        return hint.children[index]
    parts = [member.children[index] for member in visible_members(hint, home) if member.kind == kind]
    return union(parts) if parts else None


def list_type(elements: tuple[hir.Expr, ...], rest: hir.Expr | None, home: ModuleId) -> Type:
    tail = part_hint(rest.type, Kind.LIST, 0, home) if rest is not None else None
    return build.list_of(union([element.type for element in elements] + ([tail] if tail else [])))


def map_type(entries: tuple[tuple[hir.Expr, hir.Expr], ...]) -> Type:
    return build.map_of(union(key.type for key, _ in entries), union(value.type for _, value in entries))


def adapt(value: hir.Expr, wanted: Type, home: ModuleId) -> hir.Expr:
    """Retypes the literals that make up `value` so that it fits `wanted`, as far as that can be done."""
    if isinstance(value, hir.Constant):
        own = value.type
        if own.kind in (Kind.ATOM, Kind.NIL):
            return value
        usual = build.base_type(own) if own.kind != Kind.NUMBER else F64 if own.label in _FLOAT_LIMITS else I64
        chosen = _literal_type(value.text, usual, wanted, home)
        return value if chosen is own else hir.Constant(value.span, chosen, value.text)
    if is_subtype(value.type, wanted, home):
        return value
    match value:
        case hir.Tuple() | hir.List() | hir.Map() | hir.Operation() | hir.Struct():
            options = [made for m in members_near(wanted, _tag(value), home) if (made := _adapt_parts(value, m, home))]
            fitting = (option for option in options if is_subtype(option.type, wanted, home))
            return next(fitting, options[0] if len(options) == 1 else value)
        case hir.Primitive(span, _, hir.DBG, (label, shown)):
            shown = adapt(shown, wanted, home)
            return hir.Primitive(span, shown.type, hir.DBG, (label, shown))
        case hir.Block(span, _, body):
            last = adapt(body[-1], wanted, home)
            return hir.Block(span, last.type, (*body[:-1], last))
        case hir.If(span, _, branches, otherwise):
            branches = tuple((test, adapt(body, wanted, home)) for test, body in branches)
            otherwise = adapt(otherwise, wanted, home)
            return hir.If(span, union([otherwise.type, *(body.type for _, body in branches)]), branches, otherwise)
        case hir.Case(span, _, subject, arms) if arms:
            arms = tuple(replace(arm, body=adapt(arm.body, wanted, home)) for arm in arms)
            return hir.Case(span, union(arm.body.type for arm in arms), subject, arms)
        case hir.With(span, _, steps, body, failure, arms):
            body = adapt(body, wanted, home)
            arms = tuple(replace(arm, body=adapt(arm.body, wanted, home)) for arm in arms)
            return hir.With(span, union([body.type, *(arm.body.type for arm in arms)]), steps, body, failure, arms)
    return value


def _tag(value: hir.Expr) -> str | None:
    first = value.elements[0].type if isinstance(value, hir.Tuple) and value.elements else NIL
    return first.label if first.kind == Kind.ATOM else None


def _adapt_parts(value: hir.Expr, wanted: Type, home: ModuleId) -> hir.Expr | None:
    parts = wanted.children
    match value:
        case hir.Tuple(span, _, elements) if wanted.kind == Kind.TUPLE and len(parts) == len(elements):
            elements = tuple(adapt(element, part, home) for element, part in zip(elements, parts, strict=True))
            return hir.Tuple(span, build.tuple_of(element.type for element in elements), elements)
        case hir.List(span, _, elements, rest) if wanted.kind == Kind.LIST:
            elements = tuple(adapt(element, parts[0], home) for element in elements)
            rest = None if rest is None else adapt(rest, wanted, home)
            return hir.List(span, list_type(elements, rest, home), elements, rest)
        case hir.Map(span, _, entries) if wanted.kind == Kind.MAP:
            entries = tuple((adapt(key, parts[0], home), adapt(item, parts[1], home)) for key, item in entries)
            return hir.Map(span, map_type(entries), entries)
        case hir.Operation(span, _, operator, _, operands) if operator in ARITHMETIC and wanted.kind == Kind.NUMBER:
            operands = tuple(adapt(operand, wanted, home) for operand in operands)
            if all(operand.type is wanted for operand in operands):
                return hir.Operation(span, wanted, operator, wanted, operands)
        case hir.Struct(declared=(generic, *_)) if (wanted.kind, wanted.label) == (Kind.STRUCT, generic.label):
            return _adapt_struct(value, wanted, home)
    return None


def _adapt_struct(value: hir.Struct, wanted: Type, home: ModuleId) -> hir.Struct | None:
    """An argument that is not known yet stays as it is."""
    generic, *declared = value.declared
    arguments = [own if "?" in new.variables else new for own, new in zip(value.type.children, wanted.children)]
    bindings = dict(zip((parameter.label for parameter in generic.children), arguments))
    made, fields = build.substitute(generic, bindings), list[tuple[str, hir.Expr]]()
    for (name, field), held in zip(value.fields, declared):
        held = build.substitute(held, bindings)
        is_default = isinstance(field, hir.Call) and field.dispatch.name == f"%{name}"
        fields.append((name, field_default(made, name, held, field.span) if is_default else adapt(field, held, home)))
        if not is_subtype(fields[-1][1].type, held, home):
            return None
    return replace(value, type=made, fields=tuple(fields))


def field_default(struct: Type, field: str, result: Type, span: Span) -> hir.Call:
    target = hir.Target(FunctionId(struct.module, f"%{field}", 0, 0), struct.children, (), result)
    return hir.Call(span, result, hir.Dispatch(f"%{field}", (hir.Chain((), (target,), True, ()),)), (), span)


def is_flexible(value: hir.Expr) -> bool:
    """Whether `adapt` might change the type of `value`."""
    if isinstance(value, hir.Constant):
        return value.type.kind not in (Kind.ATOM, Kind.NIL)
    if isinstance(value, hir.Operation):
        return value.operator in ARITHMETIC and all(map(is_flexible, reversed(value.operands)))
    if hir.is_dbg(value):
        return is_flexible(value.arguments[1])
    if isinstance(value, hir.Struct):
        return bool(value.declared)
    return isinstance(value, hir.Tuple | hir.List | hir.Map | hir.Block | hir.If | hir.Case | hir.With)
