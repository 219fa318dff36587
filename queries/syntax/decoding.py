"""Turning the bytes of a file, as editors really save them, into text whose lines end in LF."""

import codecs
from typing import Final

from cache.record import Record

MAX_FILE_BYTES: Final = 8 << 20  # Keeps every offset within the bits of a span.


class Decoded(Record, frozen=True):
    """`bad_offset` is where in `text` the first undecodable byte was replaced, if there was one."""

    text: str
    bad_offset: int | None = None


def decode(data: bytes) -> Decoded:
    encoding = "utf-8"
    for mark, name in (
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
    ):
        if data.startswith(mark):
            data, encoding = data[len(mark) :], name
            break
    try:
        text = _with_line_feeds(data.decode(encoding))
    except UnicodeDecodeError as error:
        before = _with_line_feeds(data[: error.start].decode(encoding))
        return Decoded(_with_line_feeds(data.decode(encoding, "replace")), len(before))
    # UTF-16 without its mark is valid UTF-8, full of zero bytes.
    return Decoded(text, text.index("\0") if "\0" in text else None)


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
