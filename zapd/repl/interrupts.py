"""Ctrl-C during an entry. It takes effect only where the compiler's memos and the bindings are left whole."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Final

from queries.primitives import versions

RETRY_SECONDS: Final = 0.001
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
        if frame and frame.f_code.co_filename == versions.__file__:  # A map that a binding shares is half updated.
            signal.setitimer(signal.ITIMER_REAL, RETRY_SECONDS)
            return
        self._is_allowed = False
        raise KeyboardInterrupt
