"""Using a cache server: transfers in parallel, and a limit on how long a command waits for them."""

import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property, partial
from typing import Final

from cache.http_cache import CONNECTIONS, DamagedEntry, HttpCache, ServerError

# A command may wait this long in all. Data that crosses earns time back, so a large transfer goes on for as long as
# it keeps up this rate, at which it is about as quick as compiling.
WAIT_BUDGET_SECONDS: Final = 1.5
BYTES_PER_SECOND: Final = 500_000


class _Queue:
    """Transfers in one direction. After a failure it takes no more."""

    def __init__(self) -> None:
        self.waiting: deque[Callable[[], None]] = deque()
        self.threads = 0
        self.has_failed = False

    def fail(self) -> None:
        self.has_failed = True
        self.waiting.clear()


class Remote:
    def __init__(self, url: str) -> None:
        self.problem = ""  # The first failure in this command.
        self._url = url
        self._changed = threading.Condition()
        self._budget = WAIT_BUDGET_SECONDS
        self._waiting_since: float | None = None
        self._downloads, self._uploads = _Queue(), _Queue()

    @cached_property
    def _server(self) -> HttpCache:
        return HttpCache(self._url, self._earn)

    def begin_command(self) -> None:
        """Each command tries the server afresh, however it has failed before."""
        with self._changed:
            self.problem, self._budget = "", WAIT_BUDGET_SECONDS
            if self._downloads.has_failed or self._uploads.has_failed:  # Their threads may be stuck.
                self._uploads.fail()
                self._downloads, self._uploads = _Queue(), _Queue()

    def download(self, keys: Sequence[bytes]) -> dict[bytes, bytes]:
        found: dict[bytes, bytes] = {}

        def fetch(key: bytes) -> None:
            if (data := self._server.download(key)) is not None:
                found[key] = data

        self._start(self._downloads, [partial(fetch, key) for key in keys])
        self._wait_for(self._downloads)
        return found.copy()  # A transfer that was given up may yet finish.

    def upload(self, entries: Mapping[bytes, bytes]) -> None:
        """Returns at once."""
        self._start(self._uploads, [partial(self._send, key, data) for key, data in entries.items()])

    def offer(self, keys: Iterable[bytes], read: Callable[[bytes], bytes | None]) -> None:
        """Uploads those that the server lacks, and returns at once."""

        def send_if_missing(key: bytes) -> None:
            if not self._server.has(key) and (data := read(key)) is not None:
                self._send(key, data)

        self._start(self._uploads, [partial(send_if_missing, key) for key in keys])

    def finish_uploads(self) -> None:
        self._wait_for(self._uploads)

    def _send(self, key: bytes, data: bytes) -> None:
        self._server.upload(key, data)

    def _start(self, queue: _Queue, transfers: list[Callable[[], None]]) -> None:
        with self._changed:
            if not queue.has_failed:
                queue.waiting += transfers
            for _ in range(min(len(queue.waiting), CONNECTIONS - queue.threads)):
                try:
                    threading.Thread(target=self._work, args=(queue,), daemon=True).start()
                    queue.threads += 1
                except (RuntimeError, MemoryError):
                    if not queue.threads:
                        self._give_up("needs a thread, and none can be started")

    def _work(self, queue: _Queue) -> None:
        while True:
            with self._changed:
                if not queue.waiting:
                    queue.threads -= 1
                    return self._changed.notify_all()
                transfer = queue.waiting.popleft()
            try:
                transfer()
            except Exception as error:  # Nothing that goes wrong here may fail a build.
                with self._changed:
                    reason = str(error) if isinstance(error, ServerError) else f"failed ({type(error).__name__})"
                    if not queue.has_failed:
                        self.problem = self.problem or reason
                    if not isinstance(error, DamagedEntry):  # The other entries may be sound.
                        queue.fail()
                        self._changed.notify_all()

    def _earn(self, size: int) -> None:
        with self._changed:
            self._charge()
            self._budget = min(self._budget + size / BYTES_PER_SECOND, WAIT_BUDGET_SECONDS)

    def _wait_for(self, queue: _Queue) -> None:
        with self._changed:
            self._waiting_since = time.monotonic()
            while queue.threads and not queue.has_failed:
                if self._budget <= 0:
                    self._give_up("is too slow")
                else:
                    self._changed.wait(self._budget)
                    self._charge()
            self._waiting_since = None

    def _charge(self) -> None:
        if self._waiting_since is not None:
            now = time.monotonic()
            self._budget -= now - self._waiting_since
            self._waiting_since = now

    def _give_up(self, problem: str) -> None:
        self.problem = self.problem or problem
        self._downloads.fail()
        self._uploads.fail()
