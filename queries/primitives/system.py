"""The primitives that reach outside the program. They fail with the words and the statuses of a binary.

Output is not buffered, so a signal that ends the interpreter loses none.
"""

import errno
import os
import select
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Final, NoReturn, TextIO, TypeVar

from queries.primitives.encoding import Reader, first_bad_line, repaired
from queries.primitives.scheduler import Scheduler, deadline_after
from queries.primitives.values import OK, EntryFailure, Fault, Halt, List, Value, atom, make_list

PANIC_STATUS: Final = 101
BROKEN_PIPE_STATUS: Final = 128 + signal.SIGPIPE
_Read = TypeVar("_Read")


class Process:
    """The state of one run of a program."""

    def __init__(self, arguments: Sequence[str] = ()) -> None:
        self.arguments = arguments
        self.input: Reader | None = None
        self.warned: set[str] = set()
        self.lost_errors = False
        self.scheduler = Scheduler()


_process = Process()


def start(arguments: Sequence[str]) -> None:
    global _process
    _process = Process(arguments)


def scheduler() -> Scheduler:
    return _process.scheduler


def exit_status(status: int) -> int:
    """A program that lost some of its output never exits with 0."""
    return status or (PANIC_STATUS if _process.lost_errors else 0)


def _descriptor(stream: TextIO | None) -> int:
    """Python has `None` for a stream that was closed at the start. Its number may since have gone to another file."""
    if stream is None:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    return stream.fileno()


def write_all(descriptor: int, data: str | bytes) -> None:
    rest: bytes | memoryview = data.encode(errors="surrogateescape") if isinstance(data, str) else data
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
        write_all(_descriptor(sys.stderr), text)


def write(data: str | bytes) -> None:
    try:
        if data:
            write_all(_descriptor(sys.stdout), data)
    except BrokenPipeError:
        raise Halt(BROKEN_PIPE_STATUS) from None
    except OSError as error:
        report(f"panic: cannot write to standard output: {error.strerror}\n")
        raise Halt(PANIC_STATUS) from None


def write_error(text: str) -> None:
    try:
        write_all(_descriptor(sys.stderr), text)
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


def standard_input() -> Reader:
    _process.input = _process.input or Reader(_descriptor(sys.stdin))
    return _process.input


def _read_input(read: Callable[[Reader], _Read]) -> _Read:
    try:
        return read(standard_input())
    except OSError as error:
        raise Fault(f"cannot read standard input: {error.strerror}") from None


def _validated_input(text: str, is_counted: bool) -> str:
    if line := first_bad_line(text):
        assert _process.input
        line += _process.input.lines_read - is_counted
        return _repaired_with_warning(text, "input", f"standard input at line {line}")
    return text


def read_line() -> Value:
    line = _read_input(Reader.next_line)
    return atom("eof") if line is None else (OK, _validated_input(line, is_counted=True))


def read_all() -> str:
    return _validated_input(_read_input(Reader.rest), is_counted=False)


def read_bytes() -> bytes:
    return _read_input(Reader.rest_undecoded)


def decoded(data: bytes, kind: str, source: str) -> str:
    text = data.decode(errors="surrogateescape")
    return _repaired_with_warning(text, kind, source) if first_bad_line(text) else text


def argv() -> List:
    return make_list([decoded(os.fsencode(word), "arguments", "an argument") for word in _process.arguments])


def get_env(name: str) -> str | None:
    value = os.environb.get(name.encode())
    return None if value is None else decoded(value, "variables", f"the environment variable {name}")


def halt(status: int) -> NoReturn:
    raise Halt(status & 0xFF)


def exit_with_failure(shown: str) -> NoReturn:
    raise EntryFailure(shown)


def sleep(milliseconds: int) -> None:
    scheduler().wait(lambda: False, deadline_after(milliseconds))


def random_bits() -> int:
    return int.from_bytes(os.urandom(8), signed=True)


def operating_system() -> Value:
    return atom("macos" if sys.platform == "darwin" else sys.platform.rstrip("0123456789"))
