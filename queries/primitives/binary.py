"""The primitives of `Bytes`, `Base`, `Hash` and `<<...>>` that Python does not have as they are."""

import binascii
import struct

from queries.primitives.numbers import CLASSES, NAMES
from queries.primitives.values import ERROR, OK, Fault, Value

_U8 = [CLASSES["u8"](byte) for byte in range(256)]
_FORMATS = dict(zip(("i8", "i16", "i32", "i64", "isize", "u8", "u16", "u32", "u64", "usize"), "bhiqqBHIQQ"))
_FORMATS |= {"f16": "e", "f32": "f", "f64": "d"}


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


def width_of(number_type: str) -> int:
    """In bytes."""
    return struct.calcsize("<" + _FORMATS[number_type])


def push_number(is_little: bool, data: bytes, number: Value) -> bytes:
    return data + struct.pack("><"[is_little] + _FORMATS[NAMES[type(number)]], number)


def read_number(is_little: bool, data: bytes, offset: int, zero: Value) -> Value:
    """`zero` has the type to read, since a primitive is not told its result type here."""
    return type(zero)(struct.unpack_from("><"[is_little] + _FORMATS[NAMES[type(zero)]], data, offset)[0])


def push_bits(data: bytes, value: int, used: int, count: int) -> bytes:
    """`used` bits of the last byte are filled already, or none if the bytes are whole."""
    if value >> count:
        raise Fault(f"{value} is out of range for a bit field of size {count}")
    size = (used + count + 7) // 8
    word = value << 8 * size - used - count
    return data[:-1] + (data[-1] << 8 * size - 8 | word).to_bytes(size) if used else data + word.to_bytes(size)


def read_bits(data: bytes, offset: int, count: int) -> int:
    end = offset + count
    return int.from_bytes(data[offset // 8 : (end + 7) // 8]) >> -end % 8 & (1 << count) - 1


def check_size(data: bytes, size: int) -> None:
    if len(data) != size:
        raise Fault(f"a size of {len(data)} is out of range for bytes({size})")
