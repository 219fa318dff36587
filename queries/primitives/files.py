"""The primitives of `File`. They fail with the reasons and the words of the runtime's `system.zig`."""

import errno
import os
import re
import stat
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import wraps
from typing import Final

from queries.ids import library_module
from queries.primitives.encoding import Reader, first_bad_line
from queries.primitives.system import write_all
from queries.primitives.values import ERROR, OK, Fault, List, Struct, Value, atom, make_list

# A byte of a name that is not UTF-8 is spelt as this code point plus the byte, as in the runtime's `file_names.zig`.
_ESCAPE_BASE: Final = 0x10FE00
_ESCAPES: Final = {_ESCAPE_BASE + byte: 0xDC00 + byte for byte in range(0x80, 0x100)}
_NEEDS_ESCAPE: Final = re.compile("[\udc80-\udcff\U0010fe80-\U0010feff]")
_KINDS: Final = {stat.S_IFREG: "file", stat.S_IFDIR: "directory", stat.S_IFLNK: "link"}
_COPY_SIZE: Final = 1 << 16

Primitive = Callable[..., Value]


def unescape(text: str) -> bytes:
    return text.translate(_ESCAPES).encode(errors="surrogateescape")


def _escape(name: bytes) -> str:
    def spelt(found: re.Match[str]) -> str:
        return "".join(chr(_ESCAPE_BASE + byte) for byte in found[0].encode(errors="surrogateescape"))

    return _NEEDS_ESCAPE.sub(spelt, name.decode(errors="surrogateescape"))


def system_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def native_path(path: str) -> bytes:
    """A path is UTF-8 whatever the locale, as in a binary."""
    if "\0" in path:
        raise system_error(errno.ENOENT)
    return unescape(path)


def os_error(reason: str, message: str) -> Value:
    return ERROR, Struct(library_module("OSError"), ("reason", "message"), (atom(reason), message))


def reason_of(error: OSError) -> str:
    name = "ENOTSUP" if error.errno == errno.EOPNOTSUPP else errno.errorcode.get(error.errno or 0, "unknown")
    return name.lower()


def failure(error: OSError, action: str) -> Value:
    return os_error(reason_of(error), f"cannot {action}: {error.strerror}")


def _fallible(action: str) -> Callable[[Primitive], Primitive]:
    """Makes a function give `{:ok, value}` or `{:error, OSError}`. Its arguments fill the `{}` of `action`."""

    def decorate(function: Primitive) -> Primitive:
        @wraps(function)
        def primitive(*arguments: Value) -> Value:
            try:
                return OK, function(*arguments)
            except OSError as error:
                return failure(error, action.format(*arguments))

        return primitive

    return decorate


@contextmanager
def _opened(path: str, flags: int = os.O_RDONLY, permissions: int = 0o666) -> Iterator[int]:
    descriptor = os.open(native_path(path), flags, permissions)
    try:
        yield descriptor
    finally:
        os.close(descriptor)


def _not_text(path: str, line: int) -> str:
    return f"cannot read {path}: it is not UTF-8 text (line {line})"


def read(path: str) -> Value:
    try:
        with _opened(path) as descriptor:
            text = Reader(descriptor).rest()
    except OSError as error:
        return failure(error, f"read {path}")
    line = first_bad_line(text)
    return os_error("eilseq", _not_text(path, line)) if line else (OK, text)


@_fallible("read {}")
def read_bytes(path: str) -> bytes:
    with _opened(path) as descriptor:
        return Reader(descriptor).rest_undecoded()


@_fallible("write {}")
def write(path: str, data: bytes, appends: bool) -> None:
    with _opened(path, os.O_WRONLY | os.O_CREAT | (os.O_APPEND if appends else os.O_TRUNC)) as descriptor:
        write_all(descriptor, data)


@_fallible("read {}")
def check_readable(path: str) -> None:
    """A pipe is not opened, since closing it again would end its writer."""
    mode = os.stat(native_path(path)).st_mode
    if stat.S_ISDIR(mode):
        raise system_error(errno.EISDIR)
    if stat.S_ISREG(mode):
        os.close(os.open(native_path(path), os.O_RDONLY))
    elif not os.access(native_path(path), os.R_OK):
        raise system_error(errno.EACCES)


def open_lines(path: str) -> Reader:
    """Zap takes the reader for an `i64`, which it only passes back."""
    try:
        return Reader(os.open(native_path(path), os.O_RDONLY))
    except OSError as error:
        raise Fault(f"cannot read {path}: {error.strerror}") from None


def next_line(reader: Reader, path: str) -> Value:
    try:
        line = reader.next_line()
    except OSError as error:
        raise Fault(f"cannot read {path}: {error.strerror}") from None
    if line is None:
        return atom("eof")
    if first_bad_line(line):
        raise Fault(_not_text(path, reader.lines_read))
    return OK, line


def close(reader: Reader) -> None:
    with suppress(OSError):
        os.close(reader.descriptor)


def exists(path: str) -> bool:
    return os.path.exists(unescape(path))


@_fallible("examine {}")
def status(path: str, follows_links: bool) -> Value:
    found = os.stat(native_path(path), follow_symlinks=follows_links)
    kind = atom(_KINDS.get(stat.S_IFMT(found.st_mode), "other"))
    return kind, found.st_size, found.st_mtime_ns // 10**9, stat.S_IMODE(found.st_mode)


@_fallible("list {}")
def list_folder(path: str) -> List:
    return make_list(map(_escape, os.listdir(native_path(path))))


@_fallible("make the folder {}")
def make_folder(path: str, permissions: int) -> None:
    os.mkdir(native_path(path), permissions)


@_fallible("remove {}")
def remove(path: str, is_folder: bool) -> None:
    (os.rmdir if is_folder else os.unlink)(native_path(path))


@_fallible("rename {} to {}")
def rename(source: str, target: str) -> None:
    os.rename(native_path(source), native_path(target))


@_fallible("copy {} to {}")
def copy(source: str, target: str) -> None:
    # Opening the target empties it, so what is sure to fail must fail first.
    found = os.stat(native_path(source))
    if stat.S_ISDIR(found.st_mode):
        raise system_error(errno.EISDIR)
    if os.path.isfile(native_path(target)) and os.path.samestat(found, os.stat(native_path(target))):
        raise system_error(errno.EINVAL)
    flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
    with _opened(source) as reading, _opened(target, flags, found.st_mode & 0o777) as writing:
        while data := os.read(reading, _COPY_SIZE):
            write_all(writing, data)


@_fallible("make the link {1}")
def make_link(target: str, path: str) -> None:
    os.symlink(native_path(target), native_path(path))


@_fallible("read the link {}")
def read_link(path: str) -> str:
    return _escape(os.readlink(native_path(path)))


@_fallible("set the permissions of {}")
def set_permissions(path: str, permissions: int) -> None:
    if not 0 <= permissions <= 0o7777:
        raise system_error(errno.EINVAL)
    os.chmod(native_path(path), permissions)


@_fallible("find the current folder")
def current_folder() -> str:
    return _escape(os.getcwdb())
