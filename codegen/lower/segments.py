"""Building and matching `<<...>>`."""

from collections.abc import Callable, Sequence
from itertools import groupby, takewhile

from codegen.ir import nodes as ir
from codegen.lower.builder import Exit
from codegen.lower.context import Context
from codegen.lower.conversions import convert, require
from queries.hir import nodes as hir
from queries.hir.byte_lengths import fixed_bits
from queries.primitives import binary
from queries.primitives.numbers import fit
from queries.primitives.values import Fault, Value
from queries.types.build import BOOL, BYTES, I64, NIL, base_type, is_integer, reveal
from queries.types.graph import Type

Evaluate = Callable[[hir.Expr], ir.Local]
_Segment = tuple[hir.Expr, hir.SegmentFormat]


def _primitive(context: Context, result: Type, name: str, *arguments: ir.Local | tuple[int]) -> ir.Local:
    """Calls a primitive that cannot fail. `(n,)` stands for the constant `n`."""
    given = [each if isinstance(each, int) else context.constant(I64, str(each[0])) for each in arguments]
    return context.let(result, ir.Primitive(name, tuple(given), None))


def _integer(context: Context, size: ir.Local) -> ir.Local:
    return convert(context, size, base_type(reveal(context.types[size], context.home)))


def _literal_value(literal: hir.Constant) -> Value:
    if literal.type is BYTES:
        return bytes.fromhex(literal.text)
    return fit(literal.type.label, int(literal.text) if is_integer(literal.type) else float(literal.text))


def _constant_bytes(run: Sequence[_Segment]) -> bytes | None:
    """None unless each value is a literal that fits."""
    data, used = b"", 0
    for value, segment in run:
        if not isinstance(value, hir.Constant) or value.type is not segment.type:
            return None
        known = _literal_value(value)
        if segment.bits:
            try:
                data, used = binary.push_bits(data, known, used, segment.bits), (used + segment.bits) % 8
            except Fault:
                return None
        elif segment.type is not BYTES:
            data = binary.push_number(segment.is_little, data, known)
        elif fixed_bits(segment) == 8 * len(known):
            data += known
        else:
            return None
    return data


def _with_literals_joined(segments: Sequence[_Segment]) -> list[_Segment | bytes]:
    joined: list[_Segment | bytes] = []
    for are_bits, group in groupby(segments, lambda segment: segment[1].bits > 0):
        for run in [list(group)] if are_bits else [[segment] for segment in group]:
            data = _constant_bytes(run)
            if data is None:
                joined += run
            elif joined and isinstance(joined[-1], bytes):
                joined[-1] += data
            else:
                joined.append(data)
    return joined


def build_bytes(context: Context, node: hir.Bytes, evaluate: Evaluate) -> ir.Local:
    """Allocates once. A first segment of bytes is appended to, so `<<out :: bytes, x>>` in a loop is linear."""
    parts: list[tuple[ir.Local, hir.SegmentFormat | None]] = []  # With no format, bytes.
    fixed = 0
    for piece in _with_literals_joined(node.segments) or [b""]:
        if isinstance(piece, bytes):
            parts.append((context.constant(BYTES, piece.hex()), None))
            continue
        written, segment = piece
        value = convert(context, evaluate(written), segment.type)
        if segment.size is not None:
            size = _integer(context, evaluate(segment.size))
            context.let(NIL, ir.Primitive("bytes_check_size", (value, size), context.site(segment.span)))
        parts.append((value, None if segment.type is BYTES else segment))
        fixed += 0 if segment.type is BYTES else fixed_bits(segment) or 0
    made = parts.pop(0)[0] if parts[0][1] is None else context.constant(BYTES, "")
    if len(parts) > 1:
        room = context.constant(I64, str(fixed // 8))
        for value in (value for value, own in parts if own is None):
            room = _primitive(context, I64, "wrapping_add", room, _primitive(context, I64, "bytes_size", value))
        made = _primitive(context, BYTES, "bytes_reserve", made, room)
    used = 0  # The bits of the last byte that are filled, if not all are.
    for value, own in parts:
        if own is None:
            made = _primitive(context, BYTES, "bytes_append", made, value)
        elif own.bits:
            given = (made, value, context.constant(I64, str(used)), context.constant(I64, str(own.bits)))
            made = context.let(BYTES, ir.Primitive("bytes_push_bits", given, context.site(own.span)))
            used = (used + own.bits) % 8
        else:
            made = _primitive(context, BYTES, "bytes_push_little" if own.is_little else "bytes_push_big", made, value)
    return made


def match_bytes(
    context: Context,
    pattern: hir.BytesPattern,
    subject: ir.Local,
    fail: Exit | None,
    evaluate: Evaluate,
    match: Callable[[hir.Pattern, ir.Local, Exit | None], None],
) -> None:
    """Each run of fixed segments takes one test of the length, and is then read at constant offsets."""
    if fail:
        require(context, subject, BYTES, fail)
    data, remaining = convert(context, subject, BYTES), pattern.segments
    while True:
        run = list(takewhile(lambda each: fixed_bits(each[1]) is not None, remaining))
        remaining, length = remaining[len(run) :], sum(fixed_bits(segment) or 0 for _, segment in run) // 8
        size = _primitive(context, I64, "bytes_size", data)
        if fail and (length or not remaining):
            test = ir.Operation(">=" if remaining else "==", (size, context.constant(I64, str(length))), None)
            context.when(context.let(BOOL, test), False, fail)
        offset = 0
        for part, segment in run:
            if not isinstance(part, hir.Wildcard):
                match(part, _read(context, data, offset, segment), fail)
            offset += fixed_bits(segment) or 0
        if not remaining:
            return
        (part, segment), remaining = remaining[0], remaining[1:]
        count = size
        if segment.size is not None:
            count = _variable_size(context, data, length, segment.size, fail, evaluate)
        if not isinstance(part, hir.Wildcard):
            match(part, _primitive(context, BYTES, "bytes_slice", data, (length,), count), fail)
        if segment.size is None:
            return
        end = _primitive(context, I64, "wrapping_add", count, (length,))
        data = _primitive(context, BYTES, "bytes_slice", data, end, size)


def _variable_size(
    context: Context, data: ir.Local, offset: int, written: hir.Expr, fail: Exit | None, evaluate: Evaluate
) -> ir.Local:
    """As an `i64`. The match fails if it is negative, or if fewer bytes follow the offset."""
    if fail and isinstance(written, hir.Read):  # One from this pattern is not yet known to have its type.
        require(context, context.variables[written.variable], context.concrete(written.type), fail)
    size = _integer(context, evaluate(written))
    if fail:
        context.when(_primitive(context, BOOL, "bytes_has", data, (offset,), size), False, fail)
    return size if context.types[size] is I64 else _primitive(context, I64, "to_i64", size)


def _read(context: Context, data: ir.Local, bit_offset: int, segment: hir.SegmentFormat) -> ir.Local:
    if segment.bits:
        return _primitive(context, I64, "bytes_read_bits", data, (bit_offset,), (segment.bits,))
    if segment.type is BYTES:
        return _primitive(context, BYTES, "bytes_slice", data, (bit_offset // 8,), ((fixed_bits(segment) or 0) // 8,))
    name = "bytes_read_little" if segment.is_little else "bytes_read_big"
    return _primitive(context, segment.type, name, data, (bit_offset // 8,), context.constant(segment.type, "0"))
