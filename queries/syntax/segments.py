"""Parsing the segments of `<<...>>`, and the rules about their order, which hold for what macros make too."""

from collections.abc import Callable, Sequence
from typing import Final, NamedTuple

from queries.places import Span
from queries.spelling import closest
from queries.syntax import nodes
from queries.syntax.cursor import Cursor
from queries.syntax.written_types import BUILT_IN
from queries.types.build import BYTES, I64, NUMBERS
from queries.types.graph import Kind, Type

MAX_BITS: Final = 63
_NUMBER_TYPES: Final = {name: held for name, held in BUILT_IN.items() if held.kind == Kind.NUMBER}
_FORMATS: Final = "Write a number type such as `u16` or `f32-little`, a count of bits, `bytes` or `bytes(size)`."
_ELIXIR_FORMATS: Final = {
    **dict.fromkeys(("binary", "Bytes", "bitstring", "bits"), "Write `bytes`, or `bytes(size)` for a part."),
    **dict.fromkeys(("utf8", "String"), "A string literal needs no type. For other text, use `Bytes.from_string`."),
    **dict.fromkeys(("little", "big"), "The byte order follows the type: `u16-little`."),
    **dict.fromkeys(("integer", "signed", "unsigned", "float"), "Name a number type, such as `i16`, `u32` or `f64`."),
    "size": "A count of bits is a bare number, as in `flags :: 4`. A count of bytes is `bytes(size)`.",
}
Term = Callable[[], nodes.Expr | nodes.Pattern]


class LayoutError(NamedTuple):
    message: str
    span: Span
    hint: str


def parse_segment(cursor: Cursor, value: Term, size: Term) -> nodes.Segment:
    """`value` parses what stands before the `::`, and `size` a pattern's term."""
    first, held = cursor.at, value()
    if not cursor.accept("::"):
        return nodes.Segment(cursor.span(first), held)
    word, count, order = cursor.texts[cursor.at], None, ""
    if cursor.kind == "int" or (word == "unquote" and cursor.opens_arguments(cursor.at + 1)):
        word, count = nodes.BITS, _size(cursor, size)
    elif cursor.kind not in ("name", "upper"):
        cursor.fail("I expected a segment's type here.", _FORMATS)
    elif word != nodes.BYTES and word not in _NUMBER_TYPES:
        close = closest(word, [nodes.BYTES, *NUMBERS])
        hint = _ELIXIR_FORMATS.get(word) or (f"Did you mean `{close}`?" if close and len(word) > 1 else _FORMATS)
        cursor.fail(f"`{word}` is not a segment's type.", hint)
    elif cursor.advance() == nodes.BYTES and cursor.kind == "(":
        outer, count = cursor.open_bracket(), _size(cursor, size)
        if cursor.kind not in (")", "eof") and cursor.firsts[cursor.at] < 0:
            cursor.fail("A size is a number or a variable.", "Compute it first, and give it a name.")
        cursor.close_bracket(")", outer)
    if cursor.accept("-"):
        order = _byte_order(cursor, word)
    return nodes.Segment(cursor.span(first), held, word, count, order)


def _size(cursor: Cursor, term: Term) -> nodes.Size:
    first, size = cursor.at, term()
    if isinstance(size, nodes.Bind):
        return nodes.Name(size.span, size.name)
    if isinstance(size, nodes.Integer) and size.digits.startswith("-"):
        cursor.fail("A size cannot be negative.", token=first)
    if not isinstance(size, nodes.Integer | nodes.Pin | nodes.ConstantName | nodes.Unquote):
        cursor.fail("A size is a number or a variable.", "Compute it first, and give it a name.", first)
    return size


def _byte_order(cursor: Cursor, word: str) -> str:
    order = cursor.texts[cursor.at]
    if word == nodes.BYTES:
        cursor.fail("`bytes` takes nothing after a `-`.", "Its size goes in parentheses: `bytes(4)`.")
    if word == nodes.BITS:
        cursor.fail("A bit field takes nothing after a `-`.", "For a byte order or a sign, name a type: `i16-little`.")
    if order not in ("little", "big"):
        cursor.fail("`little` or `big` must follow this `-`.", "The type gives the size and the sign: `i16-little`.")
    return cursor.advance()


def segment_type(segment: nodes.Segment) -> Type:
    """The type of the value that the segment holds. A string literal stands for its bytes."""
    if segment.format == nodes.BYTES or literal_text(segment) is not None:
        return BYTES
    return I64 if segment.format == nodes.BITS else _NUMBER_TYPES[segment.format or "u8"]


def _unwrapped(node: nodes.Node | None) -> nodes.Node | None:
    while isinstance(node, nodes.Ascription | nodes.Expansion):
        node = node.value if isinstance(node, nodes.Ascription) else node.body
    return node


def literal_text(segment: nodes.Segment) -> bytes | None:
    value = _unwrapped(segment.value)
    return value.value.encode() if isinstance(value, nodes.String) and segment.format in ("", nodes.BYTES) else None


def literal_size(segment: nodes.Segment) -> int | None:
    size = _unwrapped(segment.size)
    return int(size.digits) if isinstance(size, nodes.Integer) else None


def bit_count(segment: nodes.Segment) -> int:
    """Zero unless it is a bit field."""
    return (literal_size(segment) or 0) if segment.format == nodes.BITS else 0


def layout_error(segments: Sequence[nodes.Segment], is_pattern: bool) -> LayoutError | None:
    run = 0
    for index, segment in enumerate(segments, 1):
        is_last = index == len(segments)
        if segment.format == nodes.BITS:
            if not 1 <= bit_count(segment) <= MAX_BITS:
                hint = "a whole word is a `u64` or an `i64`"
                return LayoutError(f"a bit field has from 1 to {MAX_BITS} bits", segment.span, hint)
            run += bit_count(segment)
            if run % 8 and (is_last or segments[index].format != nodes.BITS):
                hint = f"add `{'_' if is_pattern else '0'} :: {-run % 8}` after it"
                return LayoutError(f"this run of bit fields has {run} bits, not whole bytes", segment.span, hint)
            continue
        run = 0
        takes_the_rest = segment.format == nodes.BYTES and segment.size is None and literal_text(segment) is None
        if is_pattern and takes_the_rest and not is_last:
            hint = "give this one a size, as in `bytes(4)`"
            return LayoutError("only the last segment of a pattern can take the rest of the bytes", segment.span, hint)
    return None


def format_suffix(segment: nodes.Segment, size: str) -> str:
    """What follows the value in source, given the size as source."""
    if segment.format == nodes.BITS:
        return f" :: {size}"
    order = f"-{segment.byte_order}" if segment.byte_order else ""
    return segment.format and f" :: {segment.format}{size and f'({size})'}{order}"
