"""Running the compiler on a thread with a deep stack, since it walks trees and chains of queries by recursion."""

import errno
import gc
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Final, TypeVar

from zapd.c_recursion import allow_c_recursion
from zapd.limits import memory_limit, no_thread

Result = TypeVar("Result")

LARGEST_STACK: Final = 1 << 30
SMALLEST_STACK: Final = 8 << 20
BYTES_PER_FRAME: Final = 1 << 10
M_ARENA_MAX: Final = -8
POLL_SECONDS: Final = 0.01


class CompilerThread:
    """The one thread of a process that has a deep stack. Only the pages that it touches use memory."""

    def __init__(self) -> None:
        size = LARGEST_STACK
        if limit := memory_limit():  # The whole stack counts against the limit, so it gets an eighth.
            size = max(SMALLEST_STACK, min(size, limit >> 23 << 20))
            _use_one_malloc_arena()
        while not (pool := _start_thread(size)):
            size //= 2
            if size < SMALLEST_STACK:
                raise OSError(errno.EAGAIN, no_thread())
        self._pool = pool
        sys.setrecursionlimit(size // BYTES_PER_FRAME)
        gc.set_threshold(200_000, 50, 1000)  # Memos live long, so looking through them for cycles wastes time.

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
