"""Forking a process that has threads, locks and sockets."""

import gc
import os
import signal
import threading
import warnings
from collections.abc import Iterable


def fork() -> int:
    """The child must end with `os._exit`. It collects no garbage, which would copy every page of the heap."""
    with warnings.catch_warnings(action="ignore"):  # The child takes no other thread's locks.
        pid = os.fork()
    if not pid:
        gc.disable()
    return pid


def close_all_but(descriptors: Iterable[int]) -> None:
    """Closes the parent's locks, sockets and pipes, since other processes wait for them to close."""
    kept = sorted(descriptors)
    for after, before in zip([-1, *kept], [*kept, os.sysconf("SC_OPEN_MAX")]):
        if after + 1 < before:
            os.closerange(after + 1, before)


def kill_child(pid: int) -> None:
    """Does not wait, since freeing a large heap takes a while."""
    os.kill(pid, signal.SIGKILL)
    threading.Thread(target=os.waitpid, args=(pid, 0), daemon=True).start()
