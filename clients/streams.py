"""Standard streams that wait when they are non-blocking, name themselves in errors, and pass on no escape codes."""

from __future__ import annotations

import io
import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _typeshed import ReadableBuffer, WriteableBuffer

STREAM_NAMES = ("standard input", "standard output", "standard error")
CONTROLS = (*range(9), *range(11, 32), *range(127, 160))
BIDI_CONTROLS = (*range(0x202A, 0x202F), *range(0x2066, 0x206A))
RAW_CONTROL_BYTES = range(0xDC80, 0xDCA0)  # In a file's name that is not UTF-8.


def visible(text: str) -> str:
    """Spells out each character that a terminal would obey, apart from tabs and line ends."""
    text = text.replace("\r\n", "\n")
    for code in (*CONTROLS, *BIDI_CONTROLS, *RAW_CONTROL_BYTES):
        if chr(code) in text:
            text = text.replace(chr(code), f"\\x{code & 0xFF:02X}" if code in RAW_CONTROL_BYTES else f"\\u{{{code:X}}}")
    return text


class _Descriptor(io.RawIOBase):
    def __init__(self, number: int) -> None:
        self._number = number
        self.name = STREAM_NAMES[number]

    def fileno(self) -> int:
        return self._number

    def isatty(self) -> bool:
        return os.isatty(self._number)

    def readable(self) -> bool:
        return self._number == 0

    def writable(self) -> bool:
        return self._number != 0

    def readinto(self, buffer: WriteableBuffer) -> int:
        while True:
            try:
                return os.readv(self._number, [buffer])
            except OSError as error:
                self._wait_or_raise(error)

    def write(self, data: ReadableBuffer) -> int:
        while True:
            try:
                return os.write(self._number, data)
            except OSError as error:
                self._wait_or_raise(error)

    def _wait_or_raise(self, error: OSError) -> None:
        if not isinstance(error, BlockingIOError):
            error.filename = self.name
            raise error
        import select

        select.select([self._number] * self.readable(), [self._number] * self.writable(), [])


class _EscapingText(io.TextIOWrapper):
    """Colours, and data that must stay exact, are written to its `buffer` instead."""

    def write(self, text: str) -> int:
        super().write(visible(text))
        self.flush()
        return len(text)


def install_streams() -> None:
    for number in range(len(STREAM_NAMES)):
        try:
            os.fstat(number)
        except OSError:
            # Otherwise a socket or a file would take its number. Opened the wrong way, it fails as a closed one does.
            os.open(os.devnull, os.O_RDONLY if number else os.O_WRONLY)
    sys.stdin = io.TextIOWrapper(io.BufferedReader(_Descriptor(0)), "utf-8", "surrogateescape")
    sys.stdout = _EscapingText(io.BufferedWriter(_Descriptor(1)), "utf-8", "surrogateescape")
    sys.stderr = _EscapingText(io.BufferedWriter(_Descriptor(2)), "utf-8", "surrogateescape")
