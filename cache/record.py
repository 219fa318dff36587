"""The base class of the values that queries take and return."""

from typing import TypeVar

import msgspec

Decoded = TypeVar("Decoded")


class Record(msgspec.Struct, frozen=True, array_like=True, tag=True, tag_field="_", gc=False):
    """An immutable tree node that msgspec builds, compares and encodes as msgpack in C.

    Records are hidden from the cycle collector, so they must never form a cycle.
    """


class Bulky(Exception):
    """Raised by the `encode` of a value that is too long to repeat.

    Within one record it is then encoded by `encode_in_full()` the first time, and as its `digest` after that.
    """


def decode_or_none(data: bytes | None, kind: type[Decoded]) -> Decoded | None:
    """For an entry of a cache, which may be absent or of another kind."""
    try:
        return msgspec.msgpack.decode(data or b"", type=kind)
    except msgspec.DecodeError:
        return None
