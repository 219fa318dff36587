"""The primitives of `Bytes`, `Base` and `Hash` that Python does not have as they are."""

import binascii

from queries.primitives.numbers import CLASSES
from queries.primitives.values import ERROR, OK, Fault, Value

_U8 = [CLASSES["u8"](byte) for byte in range(256)]


def at(data: bytes, index: int) -> Value:
    if not 0 <= index < len(data):
        raise Fault(f"index {index} is out of range for bytes of size {len(data)}")
    return _U8[data[index]]


def clamped_slice(data: bytes, start: int, count: int) -> bytes:
    first = max(start, 0)
    return data[first : first + max(count, 0)]


def decode16(text: str) -> Value:
    try:
        return OK, binascii.a2b_hex(text)
    except ValueError:
        return ERROR, "invalid Base 16"


def encode64(data: bytes) -> str:
    return binascii.b2a_base64(data, newline=False).decode()


def decode64(text: str) -> Value:
    """Only the canonical form is taken: padded, with no white space and no stray bits at the end."""
    try:
        data = binascii.a2b_base64(text)
    except ValueError:
        data = None
    return (OK, data) if data is not None and encode64(data) == text else (ERROR, "invalid Base 64")


def sha256(data: bytes) -> bytes:
    import hashlib  # It loads OpenSSL, which most runs of the compiler never need.

    return hashlib.sha256(data).digest()


def crc32(data: bytes) -> Value:
    return CLASSES["u32"](binascii.crc32(data))
