"""Tasks in the interpreter. Each has a thread for its stack, but one runs at a time, until it has to wait.

Values therefore need no locks. The thread that stops chooses the next, going round those that wait.
"""

import select
import sys
import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import count
from math import inf
from types import FrameType
from typing import Final

from queries.primitives.values import Fault

_STACK_BYTES: Final = 1 << 30  # Only the pages that a task touches use memory.
_MOST_TASKS: Final = 16_000
_TASKS_PER_TURN: Final = 256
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
        self._waits = deque[_Wait]()
        self._main: _Wait | None = None
        self._role = _Role()
        self._tasks = 0

    def start(self, work: Callable[[], object]) -> None:
        if self._tasks % _TASKS_PER_TURN == _TASKS_PER_TURN - 1:
            self.pause()  # The short ones can then end, and do not count against the limit.
        if self._tasks >= _MOST_TASKS:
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
        # Python runs a signal's handler on the main thread, and misses one that comes just before an endless wait.
        while not own.turn.acquire(timeout=-1 if self._role.is_task else _LONGEST_POLL_SECONDS):
            pass
        if own.failure:
            raise own.failure

    def pause(self) -> None:
        self.wait(lambda: False, deadline=-inf)

    def _run(self, first: _Wait, work: Callable[[], object]) -> None:
        self._role.is_task = True
        first.turn.acquire()
        try:
            work()
        except BaseException as failure:
            self._tasks -= 1
            self._fail(failure)
        else:
            self._tasks -= 1
            self._pass_turn()

    def _fail(self, failure: BaseException) -> None:
        """Raises it in `main`, which is waiting whenever a task runs."""
        assert self._main
        self._waits.remove(self._main)
        self._main.failure = failure
        self._main.turn.release()

    def _pass_turn(self) -> None:
        try:
            self._choose()
        except BaseException as failure:
            return self._fail(failure)
        self._waits.popleft().turn.release()

    def _choose(self) -> None:
        """Brings a wait that is over to the front."""
        waits = self._waits
        while True:
            now = time.monotonic()
            for _ in range(len(waits)):
                if waits[0].is_over() or waits[0].deadline <= now or (waits[0].events and _poll([waits[0].events], 0)):
                    return
                waits.rotate(-1)
            earliest, watched = min(wait.deadline for wait in waits), [wait.events for wait in waits if wait.events]
            if earliest == inf and not watched:
                raise Fault("deadlock: every task is waiting for another")
            _poll(watched, min(earliest - now, _LONGEST_POLL_SECONDS))


def is_choosing(frame: FrameType) -> bool:
    """Of the scheduler's frames, only such a one can take an exception at any moment. It passes that on to `main`."""
    return frame.f_code in (Scheduler._choose.__code__, _poll.__code__)


def starts_task(frame: FrameType) -> bool:
    """In a failure's traceback, the frames before such a one are those of `main`, which only passed it on."""
    return frame.f_code is Scheduler._run.__code__


def _poll(watched: list[tuple[int, int]], seconds: float) -> bool:
    """Whether any of the descriptors is ready in time."""
    poll, wanted = select.poll(), defaultdict[int, int](int)
    for descriptor, events in watched:
        wanted[descriptor] |= events
        poll.register(descriptor, wanted[descriptor])
    return bool(poll.poll(seconds * 1000))
