"""Running the compiler on a thread with a deep stack, since it walks trees and chains of queries by recursion."""

import errno
import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Final, TypeVar

from zapd.process.c_recursion import allow_c_recursion
from zapd.process.limits import memory_limit, no_thread

Result = TypeVar("Result")

LARGEST_STACK: Final = 1 << 30
SMALLEST_STACK: Final = 8 << 20
BYTES_PER_FRAME: Final = 1 << 10
M_ARENA_MAX: Final = -8
POLL_SECONDS: Final = 0.01


def wanted_stack_size() -> int:
    """The whole stack counts against a limit on memory, so it gets an eighth of that."""
    limit = memory_limit()
    return max(SMALLEST_STACK, min(LARGEST_STACK, limit >> 23 << 20)) if limit else LARGEST_STACK


def allow_recursion(stack_size: int) -> None:
    """Prepares the calling thread, whose stack has this size, to run the compiler."""
    allow_c_recursion(stack_size // BYTES_PER_FRAME)
    _set_limits(stack_size)


def _set_limits(stack_size: int) -> None:
    sys.setrecursionlimit(stack_size // BYTES_PER_FRAME)
    gc.set_threshold(200_000, 50, 1000)  # Memos live long, so looking through them for cycles wastes time.


class CompilerThread:
    """The one thread of a process that has a deep stack. Only the pages that it touches use memory."""

    def __init__(self) -> None:
        size = wanted_stack_size()
        if memory_limit():
            _use_one_malloc_arena()
        while not (pool := _start_thread(size)):
            size //= 2
            if size < SMALLEST_STACK:
                raise OSError(errno.EAGAIN, no_thread())
        self._pool = pool
        _set_limits(size)

    def run(self, work: Callable[[], Result], poll: Callable[[], object] | None = None) -> Result:
        """The caller's thread calls `poll` now and then while it waits."""
        future = self._pool.submit(work)
        while poll and not wait([future], POLL_SECONDS).done:
            poll()
        return future.result()

    def close(self) -> None:
        self._pool.shutdown()


def on_big_stack(work: Callable[[], Result]) -> Result:
    thread = CompilerThread()
    try:
        return thread.run(work)
    finally:
        thread.close()


def _start_thread(stack_size: int) -> ThreadPoolExecutor | None:
    pool, usual = ThreadPoolExecutor(1), threading.stack_size(stack_size)
    try:
        # The pool starts its thread for the first task.
        pool.submit(allow_c_recursion, stack_size // BYTES_PER_FRAME).result()
    except RuntimeError:
        return None
    finally:
        threading.stack_size(usual)
    return pool


def _use_one_malloc_arena() -> None:
    """glibc would reserve 64 MiB of address space for each thread's own arena."""
    import ctypes

    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(M_ARENA_MAX, 1)
