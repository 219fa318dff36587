"""The primitives of strings that Python does not have as they are."""

from collections.abc import Callable
from functools import lru_cache

from queries.primitives.values import ERROR, OK, Fault, List, Value, make_list

WHITE_SPACE = " \t\n\v\f\r\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_TO_SPACES = str.maketrans(WHITE_SPACE, " " * len(WHITE_SPACE))


def byte_size(text: str) -> int:
    return len(text if text.isascii() else encoded(text))


@lru_cache(maxsize=8)
def encoded(text: str) -> bytes:
    """The cache keeps a loop linear when it reads one long text at each step."""
    return text.encode()


def byte_at(text: str, offset: int) -> int:
    octets = encoded(text)
    return octets[offset] if 0 <= offset < len(octets) else -1


def words(text: str) -> List:
    return make_list(filter(None, text.translate(_TO_SPACES).split(" ")))


def split(text: str, separator: str) -> List:
    return make_list(text.split(separator) if separator else text)


def _each_letter(text: str, *mappings: Callable[[str], str]) -> str:
    """Maps each code point by the first mapping that is one-to-one for it."""
    return "".join(next((new for mapping in mappings if len(new := mapping(old)) == 1), old) for old in text)


def upcase(text: str) -> str:
    return text.upper() if text.isascii() else _each_letter(text, str.upper, str.title)


def downcase(text: str) -> str:
    return text.lower() if text.isascii() else _each_letter(text, lambda letter: letter.lower()[0])


def from_charlist(points: List) -> str:
    for point in points:
        if not 0 <= point <= 0x10FFFF or 0xD800 <= point <= 0xDFFF:
            raise Fault(f"{point} is out of range for a code point")
    return "".join(map(chr, points))


def from_bytes(octets: List | bytes) -> Value:
    try:
        return OK, bytes(octets).decode()
    except UnicodeDecodeError:
        return ERROR, "invalid UTF-8"
