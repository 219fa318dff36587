"""Text as people save it, for a running program. The twin of the runtime's `encoding.zig`.

Decoded text holds a lone surrogate for each bad byte, until `repaired` replaces it.
"""

import codecs
import os
import re
import select
from typing import Final

_CHUNK_SIZE: Final = 1 << 15
_PEEKED: Final = 256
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
    """Reads a file by lines, as text or as bytes, from one position."""

    def __init__(self, descriptor: int) -> None:
        self.descriptor = descriptor
        self.lines_read = 0
        self._decoder: codecs.IncrementalDecoder | None = None
        self._line_end = b"\n"  # In the file's encoding.
        self._raw = b""  # What `_chunk` was decoded from, and then any part of a character.
        self._chunk = ""
        self._position = 0  # In `_chunk`, of the first character that is not yet read.

    def _refill(self) -> bool:
        """Returns false at the end of the file. A terminal may give more later."""
        at_end = False
        while self._position == len(self._chunk) and not at_end:
            data = _read(self.descriptor)
            at_end = not data
            if self._decoder is None:
                while not at_end and any(mark.startswith(data) and mark != data for mark in _MARKS):
                    data += (more := _read(self.descriptor))
                    at_end = not more
                (name, errors), dropped = next((_MARKS[mark] for mark in _MARKS if data.startswith(mark)), (_UTF8, 0))
                self._decoder, data = codecs.getincrementaldecoder(name)(errors), data[dropped:]
                self._line_end = "\n".encode(name)
            self._raw = self._decoder.getstate()[0] + data
            self._chunk, self._position = self._decoder.decode(data, at_end), 0
        return self._position < len(self._chunk)

    def _take(self, one_line: bool) -> str:
        pieces, line_end = [], 0
        while not line_end and self._refill():
            line_end = self._chunk.find("\n", self._position) + 1 if one_line else 0
            end = line_end or len(self._chunk)
            pieces.append(self._chunk[self._position : end])
            self._position = end
        return "".join(pieces)

    def next_line(self) -> str | None:
        """Without its LF or CRLF."""
        if not (line := self._take(one_line=True)):
            return None
        self.lines_read += 1
        return line.removesuffix("\n").removesuffix("\r")

    def peek(self) -> str:
        """Some of the text that is not yet read, if any has arrived. It does not wait."""
        if self._position == len(self._chunk) and select.select([self.descriptor], [], [], 0)[0]:
            self._refill()
        return self._chunk[self._position : self._position + _PEEKED]

    def rest(self) -> str:
        return self._take(one_line=False)

    def rest_undecoded(self) -> bytes:
        """The rest of the file as it is stored."""
        self._decoder = self._decoder or codecs.getincrementaldecoder(_UTF8[0])(_UTF8[1])
        held = self._decoder.getstate()[0]
        if self._position < len(self._chunk):
            offset, width = 0, len(self._line_end)
            for _ in range(self._chunk.count("\n", 0, self._position)):
                while not self._raw.startswith(self._line_end, offset):
                    offset += width
                offset += width
            held = self._raw[offset:]
        self._decoder.reset()
        self._position = len(self._chunk)
        return b"".join([held, *iter(lambda: _read(self.descriptor), b"")])


def first_bad_line(text: str) -> int | None:
    bad = None if text.isascii() else _BAD_BYTE.search(text)
    return 1 + text.count("\n", 0, bad.start()) if bad else None


def repaired(text: str) -> str:
    return _BAD_BYTE.sub("\ufffd", text)
