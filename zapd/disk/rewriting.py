"""Replacing the text of a user's file and nothing else: its mode, owner, attributes and links all stay."""

import errno
import os
import shutil
import tempfile
from contextlib import suppress
from typing import Final

# The folder is closed to us, the owner is somebody else, or the file is a mount point.
CANNOT_REPLACE: Final = (errno.EACCES, errno.EPERM, errno.EINVAL, errno.EROFS, errno.EBUSY, errno.EXDEV)


def rewrite(path: str, data: bytes) -> None:
    """A full disk or an interruption leaves the old text whole."""
    descriptor = os.open(path, os.O_WRONLY)  # A rename alone would ignore the file's own permissions.
    try:
        status = os.fstat(descriptor)
        if status.st_nlink == 1:
            try:
                return _replace(os.path.realpath(path), data, status)
            except OSError as error:
                if error.errno not in CANNOT_REPLACE:
                    raise
        _overwrite(descriptor, data, status.st_size)
    finally:
        os.close(descriptor)


def _replace(path: str, data: bytes, status: os.stat_result) -> None:
    descriptor, draft = tempfile.mkstemp(prefix=".fmt", dir=os.path.dirname(path))
    try:
        with open(descriptor, "wb") as file:
            file.write(data)
        os.chown(draft, status.st_uid, status.st_gid)
        shutil.copystat(path, draft)
        os.utime(draft)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _overwrite(descriptor: int, data: bytes, old_size: int) -> None:
    """The file grows first, which is the step that can fail, and is valid source after each step."""
    padded = data.ljust(old_size, b"\n")
    try:
        _write_at(descriptor, b"\n" * (len(padded) - old_size), old_size)
    except OSError:
        os.ftruncate(descriptor, old_size)
        raise
    _write_at(descriptor, padded, 0)
    os.ftruncate(descriptor, len(data))


def _write_at(descriptor: int, data: bytes, offset: int) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(descriptor, data[done:], offset + done)
