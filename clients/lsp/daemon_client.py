"""The connection to one project's or script's daemon."""

from __future__ import annotations

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from socket import SHUT_RDWR
from typing import TYPE_CHECKING, Final

from clients.connection import Connection, connect, replies
from zapd.protocol import INSTALLATION, UsageError, receive, send

if TYPE_CHECKING:
    from zapd.protocol import Message

RETRY_SECONDS: Final = 0.5


class DaemonClient:
    """Each request carries all the unsaved text, so a daemon that has been restarted has lost nothing."""

    def __init__(self, target: str, on_change: Callable[[], object]) -> None:
        self._target = target
        self._loop = asyncio.get_running_loop()
        self._on_change = on_change
        self._queue = ThreadPoolExecutor(1)
        self._closed = threading.Event()
        self._listener: threading.Thread | None = None
        self._listening: Connection | None = None

    async def ask(self, question: Message) -> Message:
        """Requests go in order. One that is cancelled before its turn is never sent."""
        return await self._loop.run_in_executor(self._queue, self._ask, question | {"command": "query"})

    def close(self) -> None:
        self._closed.set()
        self._queue.shutdown(wait=False, cancel_futures=True)
        if connection := self._listening:
            with suppress(OSError):
                connection.shutdown(SHUT_RDWR)

    def _ask(self, request: Message) -> Message:
        reply = next(replies(self._target, request))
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
