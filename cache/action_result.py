"""The body of an `/ac/` entry: a protobuf `ActionResult` of Bazel's remote execution API, with one output file.

    ActionResult { repeated OutputFile output_files = 2; }
    OutputFile   { string path = 1; Digest digest = 2; }
    Digest       { string hash = 1; int64 size_bytes = 2; }

The file's path is the entry's key, so an entry that is served under another key is noticed. Servers add fields of
their own. Three messages do not justify the protobuf library, which is slow to import.
"""

import re
from collections.abc import Iterator
from hashlib import sha256
from itertools import islice
from typing import Final, NamedTuple

VARINT, LENGTH_DELIMITED = 0, 2
FIXED_SIZES: Final = {1: 8, 5: 4}


class Digest(NamedTuple):
    hash: str
    size: int


def digest_of(data: bytes) -> Digest:
    return Digest(sha256(data).hexdigest(), len(data))


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _varint(number >> 7)


def _field(number: int, value: bytes | int) -> bytes:
    if isinstance(value, int):
        return _varint(number << 3 | VARINT) + _varint(value)
    return _varint(number << 3 | LENGTH_DELIMITED) + _varint(len(value)) + value


def encode_action_result(key: bytes, digest: Digest) -> bytes:
    encoded_digest = _field(1, digest.hash.encode()) + _field(2, digest.size)
    return _field(2, _field(1, key.hex().encode()) + _field(2, encoded_digest))


def _read_varint(stream: Iterator[int]) -> int:
    number = 0
    for position, byte in enumerate(islice(stream, 10)):
        number |= (byte & 0x7F) << 7 * position
        if byte < 0x80:
            return number
    raise ValueError("an unfinished number")


def _fields(message: bytes | int | None) -> dict[int, bytes | int]:
    if not isinstance(message, bytes):
        raise ValueError("a missing message")
    fields: dict[int, bytes | int] = {}
    stream = iter(message)
    for first in stream:
        tag = first if first < 0x80 else first & 0x7F | _read_varint(stream) << 7
        if tag & 7 == VARINT:
            fields[tag >> 3] = _read_varint(stream)
            continue
        size = _read_varint(stream) if tag & 7 == LENGTH_DELIMITED else FIXED_SIZES.get(tag & 7)
        if size is None or size > len(message) or len(value := bytes(islice(stream, size))) < size:
            raise ValueError("an unfinished field")
        fields[tag >> 3] = value
    return fields


def decode_action_result(key: bytes, body: bytes) -> Digest:
    """Raises `ValueError` unless the body is an entry for this key."""
    file = _fields(_fields(body).get(2))
    digest = _fields(file.get(2))
    name, size = digest.get(1), digest.get(2, 0)
    if file.get(1) != key.hex().encode() or not isinstance(name, bytes) or not isinstance(size, int):
        raise ValueError("an entry of another kind")
    if not re.fullmatch(b"[0-9a-f]{64}", name):
        raise ValueError("not a SHA-256")
    return Digest(name.decode(), size)
