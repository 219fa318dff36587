"""Starting a daemon, and claiming its project's socket. Only the holder of the lock beside it may listen there."""

import fcntl
import os
import sys
from _socket import socket
from contextlib import suppress


def daemon_command(target: str, *handed_over: int) -> list[str]:
    return [sys.executable, "-P", "-m", "zapd.server", target, *map(str, handed_over)]


def take_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def listen(listener: socket, path: str) -> None:
    with suppress(FileNotFoundError):
        os.unlink(path)
    listener.bind(path)
    listener.listen(128)
