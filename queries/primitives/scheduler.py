"""Tasks in the interpreter. Each has a thread for its stack, but one runs at a time, until it has to wait.

Values therefore need no locks. The thread that stops chooses the next, which is the first whose wait is over.
"""

import select
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from math import inf
from types import FrameType
from typing import Final

from queries.primitives.values import Fault

_STACK_BYTES: Final = 1 << 30  # Only the pages that a task touches use memory.
_MOST_TASKS: Final = 16_000
_LONGEST_POLL_SECONDS: Final = 0.1  # Ctrl-C at the REPL reaches a task's thread only between two polls.


def _held_lock() -> threading.Lock:
    lock = threading.Lock()
    lock.acquire()
    return lock


@dataclass(eq=False)
class _Wait:
    is_over: Callable[[], object]
    deadline: float = inf
    events: tuple[int, int] | None = None  # A descriptor, and what to poll it for.
    turn: threading.Lock = field(default_factory=_held_lock)
    failure: BaseException | None = None


class _Role(threading.local):
    is_task = False


def deadline_after(milliseconds: int | None) -> float:
    return inf if milliseconds is None else time.monotonic() + milliseconds / 1000


class Scheduler:
    def __init__(self) -> None:
        self.handle_numbers = count(1)
        self._waits: list[_Wait] = []
        self._main: _Wait | None = None
        self._role = _Role()
        self._tasks = 0

    def start(self, work: Callable[[], object]) -> None:
        if self._tasks == _MOST_TASKS:
            raise Fault(f"too many tasks: at most {_MOST_TASKS:,} can run or wait at once")
        first = _Wait(lambda: True)
        usual = threading.stack_size(_STACK_BYTES if sys.maxsize > 1 << 32 else 0)
        try:
            threading.Thread(target=self._run, args=(first, work), daemon=True).start()
        except RuntimeError:
            raise Fault("too many tasks: the system refused another thread") from None
        finally:
            threading.stack_size(usual)
        self._tasks += 1
        self._waits.append(first)

    def wait(self, is_over: Callable[[], object], deadline: float = inf, events: tuple[int, int] | None = None) -> None:
        """Lets other tasks run until the condition holds, the deadline has come, or the descriptor is ready."""
        if is_over():
            return
        own = _Wait(is_over, deadline, events)
        if not self._role.is_task:
            self._main = own
        self._waits.append(own)
        self._pass_turn()
        own.turn.acquire()
        if own.failure:
            raise own.failure

    def _run(self, first: _Wait, work: Callable[[], object]) -> None:
        self._role.is_task = True
        first.turn.acquire()
        try:
            work()
        except BaseException as failure:
            self._fail(failure)
        else:
            self._pass_turn()
        finally:
            self._tasks -= 1

    def _fail(self, failure: BaseException) -> None:
        """Raises it in `main`, which is waiting whenever a task runs."""
        assert self._main
        self._waits.remove(self._main)
        self._main.failure = failure
        self._main.turn.release()

    def _pass_turn(self) -> None:
        try:
            chosen = self._choose()
        except BaseException as failure:
            return self._fail(failure)
        self._waits.remove(chosen)
        chosen.turn.release()

    def _choose(self) -> _Wait:
        timeout = 0.0
        while True:
            watched: dict[int, int] = {}
            for descriptor, events in (wait.events for wait in self._waits if wait.events and not wait.is_over()):
                watched[descriptor] = watched.get(descriptor, 0) | events
            poll = select.poll()
            for pair in watched.items():
                poll.register(*pair)
            ready, now = dict(poll.poll(timeout * 1000)), time.monotonic()
            for wait in self._waits:
                if wait.is_over() or wait.deadline <= now or (wait.events and _is_ready(ready, *wait.events)):
                    return wait
            earliest = min(wait.deadline for wait in self._waits)
            if earliest == inf and not watched:
                raise Fault("deadlock: every task is waiting for another")
            timeout = min(earliest - now, _LONGEST_POLL_SECONDS)


def is_choosing(frame: FrameType) -> bool:
    """Of the scheduler's frames, only such a one can take an exception at any moment. It passes that on to `main`."""
    return frame.f_code is Scheduler._choose.__code__


def _is_ready(ready: dict[int, int], descriptor: int, events: int) -> bool:
    return bool(ready.get(descriptor, 0) & (events | select.POLLERR | select.POLLHUP))
