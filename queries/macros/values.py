"""Compile-time values: those of the primitives, and syntax. A literal, a tuple or a list is its own syntax."""

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any, Final, NoReturn, cast

from msgspec.structs import astuple

from queries.ids import ModuleId, module_name
from queries.places import Span
from queries.primitives import PRIMITIVES, collections, numbers, values
from queries.primitives.inspect import inspect, to_string
from queries.primitives.ordering import equal
from queries.primitives.values import Value
from queries.syntax import nodes
from queries.syntax.hygiene import make_mark
from queries.syntax.printer import show

MAX_STRING_LENGTH: Final = 1 << 24
MAX_NODES: Final = 500_000
EMPTY_LIST: Final = values.EMPTY
_LONGEST_SHOWN: Final = 200
_TYPE_NAMES: dict[type, str] = {cls: "i64" if issubclass(cls, int) else "f64" for cls in numbers.NAMES}
_TYPE_NAMES |= {cls: cls.__name__ for cls in (values.Atom, values.List, values.Map, values.Set, values.Vector)}
_TYPE_NAMES |= {bytes: "Bytes", str: "String", bool: "Bool", type(None): "Nil", tuple: "tuple", values.Struct: "struct"}
_ORDERINGS: dict[str, Callable[..., Any]] = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": numbers.divide,
    "rem": numbers.remainder,
}


class MacroFailure(Exception):
    """Says why a macro could not be expanded."""


class BrokenMacro(MacroFailure):
    """The code that it runs has a syntax error, which is reported where it is."""


class Panicked(MacroFailure):
    """Checked code panicked, with this message."""


class Inapplicable(MacroFailure):
    """An operation was given values of the wrong kind."""


def _parts(value: Value) -> Iterable[Value]:
    if isinstance(value, nodes.Node):
        return astuple(value)[1:]
    if type(value) is values.Struct:
        return value.fields
    return value if isinstance(value, tuple | values.List | values.Keyed | values.Vector) else ()


def _walk(value: Value) -> Iterator[Value]:
    pending = [iter((value,))]
    while pending:
        for part in pending[-1]:
            if not isinstance(part, str):
                yield part
            if parts := _parts(part):
                pending.append(iter(parts))
                break
        else:
            pending.pop()


def check_size(*compared: Value) -> None:
    """Sharing lets a few steps make a value that no walk could finish. Of several, the smallest counts."""
    if all(map(_parts, compared)) and next(islice(zip(*map(_walk, compared)), MAX_NODES, None), None):
        raise MacroFailure(f"it made a value of more than {MAX_NODES:,} nodes")


def _guarded(function: Callable[..., Value], *arguments: Value) -> Value:
    try:
        return function(*arguments)
    except values.Fault as fault:
        raise MacroFailure(str(fault)) from None


def type_name(value: Value) -> str:
    return _TYPE_NAMES.get(type(value)) or ("AST" if isinstance(value, nodes.Node) else "function")


def describe(value: Value) -> str:
    check_size(value)
    text = show(cast(nodes.Expr, value)) if isinstance(value, nodes.Node) else inspect(value)
    text = text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."
    return f"the code `{text}`" if isinstance(value, nodes.Node) else text


def literal_value(node: nodes.Literal) -> Value:
    match node:
        case nodes.Integer():
            if len(node.digits) > _LONGEST_SHOWN:
                raise MacroFailure("a number is too large for any type")
            return int(node.digits)
        case nodes.Float():
            return float(node.digits)
        case nodes.Atom():
            return values.atom(node.name)
        case nodes.Nil():
            return None
    return node.value


def from_syntax(node: nodes.Expr) -> Value:
    if isinstance(node, nodes.Literal):
        return literal_value(node)
    if isinstance(node, nodes.Tuple):
        return tuple([from_syntax(element) for element in node.elements])
    if isinstance(node, nodes.List):
        rest = EMPTY_LIST if node.rest is None else from_syntax(node.rest)
        if type(rest) is values.List:
            return values.make_list([from_syntax(element) for element in node.elements], rest)
    return node


def to_syntax(value: Value, span: Span) -> nodes.Expr:
    match type_name(value):
        case "AST":
            return cast(nodes.Expr, value)
        case "i64":
            return nodes.Integer(span, inspect(value))
        case "f64" if math.isfinite(value):
            return nodes.Float(span, inspect(value))
        case "String":
            return nodes.String(span, value)
        case "Bytes":
            return nodes.Bytes(span, tuple([nodes.Segment(span, nodes.Integer(span, str(byte))) for byte in value]))
        case "Bool":
            return nodes.Boolean(span, value)
        case "Nil":
            return nodes.Nil(span)
        case "Atom":
            return nodes.Atom(span, value.name)
        case "tuple":
            return nodes.Tuple(span, tuple([to_syntax(element, span) for element in value]))
        case "List":
            return nodes.List(span, tuple([to_syntax(element, span) for element in value]))
        case "Map":
            return nodes.Map(span, tuple([(to_syntax(key, span), to_syntax(held, span)) for key, held in value]))
        case "struct":
            module, held = struct_parts(value)
            fields = tuple([nodes.FieldValue(span, name, to_syntax(part, span)) for name, part in held.items()])
            return nodes.Struct(span, nodes.ModuleName(span, module_name(module), make_mark("0", module)), fields)
    raise MacroFailure(f"{describe(value)} cannot be written as code")


def same(left: Value, right: Value) -> bool:
    check_size(left, right)
    return bool(_guarded(equal, left, right))


def split_list(value: Value) -> tuple[Value, Value] | None:
    return (value.head, value.tail) if type(value) is values.List and value is not EMPTY_LIST else None


def prepend(elements: Iterable[Value], rest: Value) -> values.List:
    if type(rest) is not values.List:
        raise MacroFailure(f"{describe(rest)} is not a list")
    return values.make_list(elements, rest)


def make_map(entries: list[tuple[Value, Value]]) -> Value:
    for key, _ in entries:
        check_size(key)
    return _guarded(collections.make_map, entries)


def map_lookup(entries: Value, key: Value, default: Value) -> Value:
    found: Value = _guarded(collections.map_fetch, entries, key) if type(entries) is values.Map else values.ERROR
    return default if found is values.ERROR else found[1]


def make_struct(module: ModuleId, fields: dict[str, Value]) -> values.Struct:
    return values.Struct(module, tuple(fields), tuple(fields.values()))


def struct_parts(value: values.Struct) -> tuple[ModuleId, dict[str, Value]]:
    return value.module, dict(zip(value.names, value.fields))


def to_text(value: Value) -> str:
    check_size(value)
    return show(cast(nodes.Expr, value)) if isinstance(value, nodes.Node) else to_string(value)


def _check_length(length: int) -> None:
    if length > MAX_STRING_LENGTH:
        raise MacroFailure(f"it made a string of more than {MAX_STRING_LENGTH:,} characters")


def concatenate(parts: Sequence[str]) -> str:
    _check_length(sum(map(len, parts)))
    return "".join(parts)


def operate(symbol: str, left: Value, right: Value) -> Value:
    if type(left) is int and type(right) is int and symbol in _ARITHMETIC:
        return _guarded(numbers.fit, "i64", _guarded(_ARITHMETIC[symbol], left, right))
    if symbol in ("==", "!="):
        return same(left, right) == (symbol == "==")
    kind = type_name(left) if type_name(left) == type_name(right) else ""
    if symbol == "<>" and kind == "String":
        return concatenate([left, right])
    if symbol == "<>" and kind == "Bytes":
        return call_primitive("bytes_append", left, right)
    if symbol in _ORDERINGS and kind in ("i64", "f64", "String", "Bytes"):
        return _ORDERINGS[symbol](left, right)
    if symbol in _ARITHMETIC and kind in ("i64", "f64"):
        width = numbers.NAMES[type(right if type(left) in (int, float) else left)]  # A literal bends to the other side.
        return _guarded(numbers.fit, width, _guarded(_ARITHMETIC[symbol], left, right))
    raise Inapplicable(f"`{symbol}` does not apply to {describe(left)} and {describe(right)}")


def negate(value: Value) -> Value:
    if type(value) not in numbers.NAMES:
        raise Inapplicable(f"{describe(value)} is not a number")
    return _guarded(numbers.fit, numbers.NAMES[type(value)], -value)


def is_failure(value: Value) -> bool:
    return value is None or (value[0] if type(value) is tuple and len(value) == 2 else value) is values.ERROR


def unwrap(value: Value) -> Value:
    tag = value[0] if type(value) is tuple and len(value) == 2 else None
    if value is None or tag is values.ERROR:
        raise MacroFailure(f"cannot unwrap {describe(value)}")
    return value[1] if tag is values.OK else value


def _check_key(_collection: Value, key: Value, *_others: Value) -> None:
    check_size(key)


# Each refuses what one call of its primitive could not do in reasonable time and memory.
_WORK_CHECKS: Final[dict[str, Callable[..., None]]] = {
    **dict.fromkeys(("inspect", "compare", "list_sort"), check_size),
    **dict.fromkeys(("map_put", "map_fetch", "map_has_key", "map_delete"), _check_key),
    **dict.fromkeys(("set_put", "set_member", "set_delete"), _check_key),
    "string_join": lambda pieces, separator: _check_length(sum(len(piece) + len(separator) for piece in pieces)),
    "bytes_append": lambda left, right: _check_length(len(left) + len(right)),
    "bytes_encode16": lambda data: _check_length(2 * len(data)),
    "bytes_encode64": lambda data: _check_length(4 * len(data) // 3),
    "format_float": lambda _number, decimals: _check_length(decimals),
    "vector_concat": lambda left, right: check_size((left, right)),
}


def needs_guard(primitive: str) -> bool:
    return primitive in _WORK_CHECKS or PRIMITIVES[primitive].does_io


def call_primitive(name: str, *arguments: Value) -> Value:
    if PRIMITIVES[name].does_io:
        raise MacroFailure("it tried to do I/O at compile time")
    if name == "inspect" and isinstance(arguments[0], nodes.Node):
        return to_text(arguments[0])
    _WORK_CHECKS[name](*arguments)
    return PRIMITIVES[name].function(*arguments)


def refuse_c(symbol: str) -> NoReturn:
    raise MacroFailure(f"it tried to call the C function `{symbol}` at compile time")
