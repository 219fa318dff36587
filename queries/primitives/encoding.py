"""Text as people save it, for a running program. The twin of the runtime's `encoding.zig`.

Decoded text holds a lone surrogate for each bad byte, until `repaired` replaces it.
"""

import codecs
import os
import re
import select
from collections.abc import Iterator
from typing import Final

_CHUNK_SIZE: Final = 1 << 15
_BAD_BYTE: Final = re.compile("[\udc80-\udcff]")
_UTF8: Final = ("utf-8", "surrogateescape")
_ONE_BAD_BYTE: Final = "zap.one_bad_byte"
# Each mark has its decoder, and the number of bytes to drop. UTF-32's is kept, so it is reported as not UTF-8.
_MARKS: Final = {
    codecs.BOM_UTF8: (_UTF8, 3),
    codecs.BOM_UTF32_LE: (_UTF8, 0),
    codecs.BOM_UTF16_LE: (("utf-16-le", _ONE_BAD_BYTE), 2),
    codecs.BOM_UTF16_BE: (("utf-16-be", _ONE_BAD_BYTE), 2),
}


def _one_bad_byte(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return "\udcff", error.end


codecs.register_error(_ONE_BAD_BYTE, _one_bad_byte)


def _read(descriptor: int) -> bytes:
    while True:
        try:
            return os.read(descriptor, _CHUNK_SIZE)
        except BlockingIOError:
            select.select([descriptor], [], [])


class Reader:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._decoder: codecs.IncrementalDecoder | None = None

    def chunks(self) -> Iterator[str]:
        """The text up to the end of the file, in pieces that are never empty. A terminal may give more later."""
        at_end = False
        while not at_end:
            data = _read(self._descriptor)
            at_end = not data
            if self._decoder is None:
                while not at_end and any(mark.startswith(data) and mark != data for mark in _MARKS):
                    data += (more := _read(self._descriptor))
                    at_end = not more
                (name, errors), dropped = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), (_UTF8, 0))
                self._decoder, data = codecs.getincrementaldecoder(name)(errors), data[dropped:]
            if text := self._decoder.decode(data, at_end):
                yield text


def first_bad_line(text: str) -> int | None:
    bad = None if text.isascii() else _BAD_BYTE.search(text)
    return 1 + text.count("\n", 0, bad.start()) if bad else None


def repaired(text: str) -> str:
    return _BAD_BYTE.sub("\ufffd", text)
