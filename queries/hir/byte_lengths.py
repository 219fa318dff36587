"""What coverage knows of a bytes pattern: the lengths that it takes, and the literals that it requires."""

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from queries.hir import nodes as hir
from queries.primitives.binary import width_of
from queries.types.graph import Kind

_MAX_FIXED_SIZE: Final = 1 << 32  # Sums of these stay far below the limit of an `i64`.
_LONGEST_SPELT: Final = 8


class BytesShape(NamedTuple):
    length: int
    takes_longer: bool
    # The bit offset, the count of bits, whether it is little-endian, and the text of each literal.
    literals: frozenset[tuple[int, int, bool, str]]
    has_other_tests: bool

    def takes(self, length: int) -> bool:
        return length == self.length or (self.takes_longer and length > self.length)


def fixed_bits(segment: hir.SegmentFormat) -> int | None:
    """The size in bits, if it is known at compile time."""
    if segment.type.kind == Kind.NUMBER:
        return segment.bits or 8 * width_of(segment.type.label)
    if isinstance(segment.size, hir.Constant) and 0 <= int(segment.size.text) <= _MAX_FIXED_SIZE:
        return 8 * int(segment.size.text)
    return None


def bytes_shape(pattern: hir.BytesPattern) -> BytesShape:
    offset, takes_longer, has_other_tests = 0, False, False
    literals: set[tuple[int, int, bool, str]] = set()
    for part, segment in pattern.segments:
        bits = fixed_bits(segment)
        if isinstance(part, hir.Equals) and isinstance(part.value, hir.Constant) and not takes_longer:
            if segment.type.kind == Kind.BYTES:
                text = bytes.fromhex(part.value.text)
                literals.update((offset + 8 * index, 8, False, str(byte)) for index, byte in enumerate(text))
            else:
                literals.add((offset, bits or 0, segment.is_little, part.value.text))
        elif not isinstance(part, hir.Bind | hir.Wildcard):
            has_other_tests = True
        if bits is None:
            takes_longer = True
            has_other_tests |= segment.size is not None
        offset += bits or 0
    return BytesShape(offset // 8, takes_longer, frozenset(literals), has_other_tests)


def telling_lengths(patterns: Iterable[hir.Pattern]) -> list[int]:
    """The least of each range of lengths that these patterns treat alike. Empty if none is a bytes pattern."""
    lengths = {bytes_shape(found).length for pattern in patterns for found in _bytes_patterns(pattern)}
    return sorted({0, *lengths, *(length + 1 for length in lengths)}) if lengths else []


def _bytes_patterns(pattern: hir.Pattern) -> Iterator[hir.BytesPattern]:
    if isinstance(pattern, hir.BytesPattern):
        yield pattern
    elif isinstance(pattern, hir.Typed):
        yield from _bytes_patterns(pattern.pattern)
    elif isinstance(pattern, hir.Both):
        yield from _bytes_patterns(pattern.left)
        yield from _bytes_patterns(pattern.right)


def is_sure(shape: BytesShape, probe: hir.Pattern | None) -> bool:
    """Whether it matches all that `probe` does, among the bytes of a length that it takes."""
    if shape.has_other_tests or not shape.literals:
        return not shape.has_other_tests
    return isinstance(probe, hir.BytesPattern) and shape.literals <= bytes_shape(probe).literals


def spell_length(length: int) -> str:
    return f"<<{', '.join('_' * length)}>>" if length <= _LONGEST_SPELT else f"<<_ :: bytes({length})>>"
