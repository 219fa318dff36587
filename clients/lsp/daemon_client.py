"""The connection to one project's or script's daemon."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from socket import SHUT_RDWR
from typing import TYPE_CHECKING, Final

from clients.connection import Connection, connect, connect_or_start, replies
from zapd.protocol import INSTALLATION, UsageError, receive, send

if TYPE_CHECKING:
    from zapd.protocol import Message

RETRY_SECONDS: Final = 0.5
# These may read the whole project. They have queues of their own, so that a hover or a completion never waits for them.
_SLOW_QUEUES: Final = {"diagnostics": "checks"} | dict.fromkeys(
    ("references", "implementation", "rename", "symbols"), "searches"
)


def _hang_up(connection: Connection | None) -> None:
    if connection:
        with suppress(OSError):
            connection.shutdown(SHUT_RDWR)


class _Call:
    def __init__(self) -> None:
        self.is_wanted = True
        self.connection: Connection | None = None

    def cancel(self) -> None:
        self.is_wanted = False
        _hang_up(self.connection)


class DaemonClient:
    """Each request carries all the unsaved text, so a daemon that has been restarted has lost nothing."""

    def __init__(self, target: str, on_change: Callable[[], object]) -> None:
        self._target = target
        self._loop = asyncio.get_running_loop()
        self._on_change = on_change
        self._queues = {name: ThreadPoolExecutor(1) for name in ("quick", *_SLOW_QUEUES.values())}
        self._closed = threading.Event()
        self._listener: threading.Thread | None = None
        self._starting_listener = threading.Lock()
        self._listening: Connection | None = None
        self._spares: list[Connection] = []  # One at most.

    async def ask(self, question: Message) -> Message:
        """One that is cancelled before its turn is never sent. After that, hanging up makes the daemon drop it."""
        queue, call = self._queues[_SLOW_QUEUES.get(question["kind"], "quick")], _Call()
        try:
            reply = await self._loop.run_in_executor(queue, self._ask, question | {"command": "query"}, call)
        except asyncio.CancelledError:
            call.cancel()
            raise
        self._loop.call_soon(self._connect_ahead)
        return reply

    def close(self) -> None:
        self._closed.set()
        for queue in self._queues.values():
            queue.shutdown(wait=False, cancel_futures=True)
        _hang_up(self._listening)
        if spare := self._take_spare():
            spare.close()

    def _connect_ahead(self) -> None:
        """The daemon starts a thread for each connection, and the next keystroke need not wait for that."""
        if not self._spares and not self._closed.is_set():
            with suppress(OSError, UsageError):
                self._spares += filter(None, [connect(self._target)])

    def _take_spare(self) -> Connection | None:
        """None if there is none, or if its daemon has gone. Any thread may call this."""
        with suppress(IndexError):
            spare = self._spares.pop()
            with suppress(OSError):
                spare.send(b"")
                return spare
            spare.close()
        return None

    def _ask(self, request: Message, call: _Call) -> Message:
        call.connection = self._take_spare() or connect_or_start(self._target)
        if not call.is_wanted:
            _hang_up(call.connection)
        reply = next(replies(self._target, request, lambda: call.is_wanted, call.connection), {})
        with self._starting_listener:
            if self._listener is None or not self._listener.is_alive():
                self._listener = threading.Thread(target=self._listen, daemon=True)
                self._listener.start()
        return reply

    def _listen(self) -> None:
        """Subscribes to changes on disk. It never starts a daemon, so one that the user stopped stays stopped."""
        while not self._closed.is_set():
            with suppress(OSError, UsageError, RuntimeError):
                if connection := connect(self._target):
                    self._listening, heard = connection, False
                    with connection:
                        send(connection, {"command": "listen", "installation": INSTALLATION})
                        for _ in receive(connection):  # The acknowledgement counts too, for changes that were missed.
                            heard = True
                            self._loop.call_soon_threadsafe(self._on_change)
                    if not heard:  # Another installation's daemon stopped for us. Do not stop its successor too.
                        return
            self._closed.wait(RETRY_SECONDS)
