"""Ctrl-C during an entry. It takes effect only where the compiler's memos and the bindings are left whole."""

import ctypes
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Final

from codegen.interpreter.run import is_zap_code
from queries.primitives import scheduler, versions

RETRY_SECONDS: Final = 0.001
# In these files, a map that a binding shares may be half updated, or another task may have the turn.
_FRAGILE: Final = (versions.__file__, scheduler.__file__)
_SIGNALS: Final = (signal.SIGINT, signal.SIGALRM)


class Interrupts:
    def __init__(self) -> None:
        self._is_pending = self._is_allowed = False

    @contextmanager
    def deferred(self) -> Iterator[None]:
        """Within the block, only `check` and `allowed` raise `KeyboardInterrupt`."""
        self._is_pending = False
        handlers = [signal.signal(number, self._handle) for number in _SIGNALS]
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            for number, handler in zip(_SIGNALS, handlers):
                signal.signal(number, handler)

    def check(self) -> None:
        if self._is_pending:
            raise KeyboardInterrupt

    @contextmanager
    def allowed(self) -> Iterator[None]:
        try:
            self._is_allowed = True
            self.check()
            yield
        finally:
            self._is_allowed = False

    def _handle(self, _number: int, frame: FrameType | None) -> None:
        self._is_pending = True
        if not self._is_allowed:
            return
        if not frame or frame.f_code.co_filename not in _FRAGILE or scheduler.is_choosing(frame):
            self._is_allowed = False
            raise KeyboardInterrupt
        if not _interrupt_running_task():
            signal.setitimer(signal.ITIMER_REAL, RETRY_SECONDS)


def _interrupt_running_task() -> bool:
    """The scheduler then raises the exception in the entry, which is waiting for its turn."""
    for thread, frame in sys._current_frames().items():
        if is_zap_code(frame) or scheduler.is_choosing(frame):
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(KeyboardInterrupt))
            return True
    return False
