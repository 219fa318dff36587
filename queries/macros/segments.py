"""Building and matching `<<...>>` in a macro's body, where a number bends to its segment's type as a literal does."""

from collections.abc import Callable, Sequence
from typing import cast

from queries.macros.value_types import MISFIT, at_width
from queries.macros.values import Inapplicable, MacroFailure, call_primitive, describe, type_name
from queries.primitives import binary
from queries.primitives.numbers import CLASSES, NAMES
from queries.primitives.values import Fault, Value
from queries.syntax import nodes
from queries.syntax.segments import bit_count, layout_error, literal_text, segment_type
from queries.types.build import BYTES
from queries.types.display import show_type


def _check_layout(segments: Sequence[nodes.Segment], is_pattern: bool) -> None:
    if found := layout_error(segments, is_pattern):
        raise MacroFailure(found.message)


def _checked_size(size: Value) -> int:
    if type_name(size) != "i64":
        raise Inapplicable(f"a size is an integer, and {describe(size)} is not one")
    return int(size)


def _fitted(value: Value, segment: nodes.Segment) -> Value:
    wanted = segment_type(segment)
    if wanted is BYTES:
        fitted = value if type(value) is bytes else MISFIT
    else:
        fitted = at_width(value, wanted.label) if type(value) in NAMES else MISFIT
    if fitted is MISFIT:
        raise Inapplicable(f"{describe(value)} is not of the type {show_type(wanted)}")
    return fitted


def build_bytes(
    node: nodes.Bytes, evaluate: Callable[[nodes.Expr], Value], size_of: Callable[[nodes.Size], Value]
) -> bytes:
    _check_layout(node.segments, False)
    data, used = b"", 0
    for segment in node.segments:
        text, bits = literal_text(segment), bit_count(segment)
        value: Value = _fitted(evaluate(cast(nodes.Expr, segment.value)), segment) if text is None else text
        try:
            if bits:
                data, used = binary.push_bits(data, value, used, bits), (used + bits) % 8
            elif type(value) is not bytes:
                data = binary.push_number(segment.is_little, data, value)
            else:
                if segment.size is not None:
                    binary.check_size(value, _checked_size(size_of(segment.size)))
                data = call_primitive("bytes_append", data, value)
        except Fault as fault:
            raise MacroFailure(str(fault)) from None
    return data


def match_bytes(
    pattern: nodes.BytesPattern,
    data: bytes,
    matches: Callable[[nodes.Pattern, Value], bool],
    size_of: Callable[[nodes.Size], Value],
) -> bool:
    _check_layout(pattern.segments, True)
    offset = 0  # In bits.
    for segment in pattern.segments:
        text, own, start = literal_text(segment), segment_type(segment), offset // 8
        if own is not BYTES:
            bits = bit_count(segment) or 8 * binary.width_of(own.label)
        elif segment.size is not None:
            bits = 8 * _checked_size(size_of(segment.size))
        else:
            bits = 8 * (len(data) - start if text is None else len(text))
        if not 0 <= bits <= 8 * len(data) - offset:
            return False
        value: Value = data[start : start + bits // 8]
        if bit_count(segment):
            value = binary.read_bits(data, offset, bits)
        elif own is not BYTES:
            value = binary.read_number(segment.is_little, data, start, CLASSES[own.label]())
        part = cast(nodes.Pattern, segment.value)
        if isinstance(part, nodes.Integer | nodes.Float) and text is None:
            found = _fitted((int if isinstance(part, nodes.Integer) else float)(part.digits), segment) == value
        else:
            found = matches(part, value) if text is None else value == text
        if not found:
            return False
        offset += bits
    return offset == 8 * len(data)
