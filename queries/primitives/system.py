"""The primitives that reach outside the program. They fail with the words and the statuses of a binary.

Output is not buffered, so a signal that ends the interpreter loses none.
"""

import errno
import os
import select
import signal
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Final, NoReturn, TextIO

from queries.primitives.encoding import Reader, first_bad_line, repaired
from queries.primitives.values import ERROR, OK, EntryFailure, Fault, Halt, List, Value, atom, make_list

PANIC_STATUS: Final = 101
BROKEN_PIPE_STATUS: Final = 128 + signal.SIGPIPE


class Process:
    """The state of one run of a program."""

    def __init__(self, arguments: Sequence[str] = ()) -> None:
        self.arguments = arguments
        self.input: Reader | None = None
        self.chunk = ""
        self.position = 0  # In `chunk`, of the first character that is not yet read.
        self.lines_read = 0
        self.warned: set[str] = set()
        self.lost_errors = False


_process = Process()


def start(arguments: Sequence[str]) -> None:
    global _process
    _process = Process(arguments)


def exit_status(status: int) -> int:
    """A program that lost some of its output never exits with 0."""
    return status or (PANIC_STATUS if _process.lost_errors else 0)


def _descriptor(stream: TextIO | None) -> int:
    """Python has `None` for a stream that was closed at the start. Its number may since have gone to another file."""
    if stream is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    return stream.fileno()


def _write_all(descriptor: int, text: str) -> None:
    rest: bytes | memoryview = text.encode(errors="surrogateescape")
    while rest:
        try:
            written = os.write(descriptor, rest)
        except BlockingIOError:
            select.select([], [descriptor], [])
        else:
            rest = memoryview(rest)[written:] if written < len(rest) else b""


def report(text: str) -> None:
    """Writes to standard error for a program that is already failing."""
    with suppress(OSError):
        _write_all(_descriptor(sys.stderr), text)


def write(text: str) -> None:
    try:
        if text:
            _write_all(_descriptor(sys.stdout), text)
    except BrokenPipeError:
        raise Halt(BROKEN_PIPE_STATUS) from None
    except OSError as error:
        report(f"panic: cannot write to standard output: {error.strerror}\n")
        raise Halt(PANIC_STATUS) from None


def write_error(text: str) -> None:
    try:
        _write_all(_descriptor(sys.stderr), text)
    except BrokenPipeError:
        raise Halt(BROKEN_PIPE_STATUS) from None
    except OSError:
        _process.lost_errors = True


def _repaired_with_warning(text: str, kind: str, source: str) -> str:
    """A program is warned once for each kind of source."""
    if kind not in _process.warned:
        _process.warned.add(kind)
        write_error(f"warning: {source} is not UTF-8 text; each bad byte is read as U+FFFD\n")
    return repaired(text)


def _refill() -> bool:
    """Returns false at the end of standard input."""
    if _process.position == len(_process.chunk):
        try:
            _process.input = _process.input or Reader(_descriptor(sys.stdin))
            _process.chunk, _process.position = next(_process.input.chunks(), ""), 0
        except OSError as error:
            raise Fault(f"cannot read standard input: {error.strerror}") from None
    return bool(_process.chunk)


def _take_input(one_line: bool) -> str:
    pieces, line_end = [], 0
    while not line_end and _refill():
        line_end = _process.chunk.find("\n", _process.position) + 1 if one_line else 0
        end = line_end or len(_process.chunk)
        pieces.append(_process.chunk[_process.position : end])
        _process.position = end
    text = "".join(pieces)
    if line := first_bad_line(text):
        return _repaired_with_warning(text, "input", f"standard input at line {_process.lines_read + line}")
    return text


def read_line() -> Value:
    line = _take_input(one_line=True)
    _process.lines_read += 1
    return (OK, line.removesuffix("\n").removesuffix("\r")) if line else atom("eof")


def read_all() -> str:
    return _take_input(one_line=False)


def _native_path(path: str) -> bytes:
    """A path is UTF-8 whatever the locale, as in a binary."""
    if "\0" in path:
        raise OSError(errno.ENOENT, os.strerror(errno.ENOENT))
    return path.encode()


def read_file(path: str) -> Value:
    try:
        with open(_native_path(path), "rb", buffering=0) as file:
            text = "".join(Reader(file.fileno()).chunks())
    except OSError as error:
        return ERROR, f"cannot read {path}: {error.strerror}"
    line = first_bad_line(text)
    return (ERROR, f"cannot read {path}: it is not UTF-8 text (line {line})") if line else (OK, text)


def write_file(mode: str, path: str, text: str) -> Value:
    try:
        with open(_native_path(path), mode, buffering=0) as file:
            _write_all(file.fileno(), text)
    except OSError as error:
        return ERROR, f"cannot write {path}: {error.strerror}"
    return OK, None


def file_exists(path: str) -> bool:
    return os.path.exists(path.encode())


def _decoded(data: bytes, kind: str, source: str) -> str:
    text = data.decode(errors="surrogateescape")
    return _repaired_with_warning(text, kind, source) if first_bad_line(text) else text


def argv() -> List:
    return make_list([_decoded(os.fsencode(word), "arguments", "an argument") for word in _process.arguments])


def get_env(name: str) -> str | None:
    value = os.environb.get(name.encode())
    return None if value is None else _decoded(value, "variables", f"the environment variable {name}")


def halt(status: int) -> NoReturn:
    raise Halt(status & 0xFF)


def exit_with_failure(shown: str) -> NoReturn:
    raise EntryFailure(shown)
