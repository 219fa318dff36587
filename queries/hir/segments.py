"""The segments of `<<...>>`, as an expression and as a pattern. No segment converts its value."""

from collections.abc import Callable
from typing import cast

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.environment import name_key
from queries.syntax import nodes as ast
from queries.syntax.segments import bit_count, layout_error, literal_size, literal_text, segment_type
from queries.types.build import BYTES, I64, NEVER, STRING, base_type, is_integer
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype


def segment_format(segment: ast.Segment, size: hir.Expr | None) -> hir.SegmentFormat:
    if size is None and (text := literal_text(segment)) is not None:
        size = hir.Constant(segment.span, I64, str(len(text)))
    return hir.SegmentFormat(segment.span, segment_type(segment), bit_count(segment), size, segment.is_little)


def text_constant(segment: ast.Segment) -> hir.Constant | None:
    text = literal_text(segment)
    return None if text is None else hir.Constant(segment.value.span, BYTES, text.hex())


def _check_layout(cx: Checker, node: ast.Bytes | ast.BytesPattern) -> None:
    if found := layout_error(node.segments, isinstance(node, ast.BytesPattern)):
        cx.error("syntax", found.message, found.span, hint=found.hint)


def _check_format(cx: Checker, segment: ast.Segment, bound: dict[str, hir.Variable]) -> hir.SegmentFormat:
    """`bound` has the variables that a pattern has bound so far."""
    written = segment.size
    if written is None or segment.format == ast.BITS:
        return segment_format(segment, None)
    if isinstance(written, ast.Name) and (earlier := bound.get(name_key(written.name, written.mark))):
        size: hir.Expr = cx.read(earlier, written.span)
    elif isinstance(written, ast.Pin):
        size = cx.expr(ast.Name(written.span, written.name, written.mark), None)
    else:
        size = cx.expr(written, None)
    if size.type.erroneous:
        cx.mistakes += 1
    elif size.type is not NEVER and not is_integer(base_type(cx.reveal(size.type))):
        cx.error("type-mismatch", f"a size is an integer, but this is {cx.show(size.type)}", written.span)
    return segment_format(segment, size)


def check_bytes(cx: Checker, node: ast.Bytes, _hint: Type | None) -> hir.Expr:
    _check_layout(cx, node)
    segments = [(text_constant(each) or _check_value(cx, each), _check_format(cx, each, {})) for each in node.segments]
    return hir.Bytes(node.span, BYTES, tuple(segments))


def _check_value(cx: Checker, segment: ast.Segment) -> hir.Expr:
    wanted = segment_type(segment)
    value = cx.expecting(cast(ast.Expr, segment.value), wanted)
    if hint := _advice(cx, segment, value):
        cx.error("type-mismatch", f"expected {cx.show(wanted)}, found {cx.show(value.type)}", value.span, hint=hint)
        return value
    return cx.require(value, wanted)


def _advice(cx: Checker, segment: ast.Segment, value: hir.Expr) -> str:
    """Empty unless the value is sure to be of the wrong type, in a way that only a segment can be."""
    found = value.type
    if found is NEVER or found.erroneous:
        return ""
    if is_subtype(found, STRING, cx.home):
        return "only a literal is read as its bytes; for other text, write `Bytes.from_string(text) :: bytes`"
    if found is BYTES and segment.format != ast.BYTES:
        return "write `:: bytes` after it"
    if not segment.format and isinstance(value, hir.Read) and found.kind == Kind.NUMBER and found.label != "u8":
        return f"a bare segment is a u8: write `:: {found.label}` after it, or convert it with `{found.label}_to_u8`"
    return ""


def check_bytes_pattern(
    cx: Checker,
    node: ast.BytesPattern,
    bound: dict[str, hir.Variable],
    check: Callable[[ast.Pattern, Type], hir.Pattern],
) -> hir.BytesPattern:
    _check_layout(cx, node)
    segments = []
    for segment in node.segments:
        own, text = _check_format(cx, segment, bound), text_constant(segment)
        if text and literal_size(segment) not in (None, len(text.text) // 2):
            cx.error("type-mismatch", f"this text does not have {literal_size(segment)} bytes", segment.span)
        value = cast(ast.Pattern, segment.value)
        if own.bits > 0 and isinstance(value, ast.Integer) and int(value.digits) >> own.bits:
            cx.error("literal-range", f"{value.digits} does not fit {own.bits} bits", value.span)
        segments.append((hir.Equals(text) if text else check(value, own.type), own))
    return hir.BytesPattern(tuple(segments))
