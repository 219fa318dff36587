"""A forked copy of the workspace that answers editors while the daemon is busy with a long request.

The copy reads the disk for itself, so its answers are as fresh as the daemon's. It writes nothing, and is killed when
the request ends. The daemon must not save meanwhile, because the two share one snapshot of the store.
"""

from __future__ import annotations

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import TYPE_CHECKING, Final, NoReturn

from cache.forks import close_all_but, fork, kill_child
from queries.program import project_diagnostics
from zapd.process.faults import guarded
from zapd.protocol import receive, send
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

BRIEF_SECONDS: Final = 0.03  # A younger request is likely to end before a fork would pay.
LONG_SECONDS: Final = 0.25


class Replica:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._request_began: float | None = None
        self._child: tuple[int, socket.socket] | None = None
        self._one_question = threading.Lock()

    @contextmanager
    def offered(self) -> Iterator[None]:
        """The compiler's thread does a request inside this block."""
        self._workspace.db.interrupts.clear()
        self._request_began = time.monotonic()
        try:
            yield
        finally:
            self._request_began = None
            self.stop()

    def has_been_long(self) -> bool:
        return self._request_began is not None and time.monotonic() - self._request_began > LONG_SECONDS

    def ask(self, request: Message) -> Message | None:
        """For any thread. If there is no copy yet, it asks the compiler's thread to fork one, and gives None."""
        with self._one_question, suppress(OSError):
            if child := self._child:
                send(child[1], request)
                return next(receive(child[1]), None)
            if (began := self._request_began) is not None and time.monotonic() - began > BRIEF_SECONDS:
                self._workspace.db.interrupts.add(self.start)
        return None

    def start(self) -> None:
        """For the compiler's thread, between queries or as one begins."""
        if self._child or self._request_began is None or not self._workspace.db.prepare_fork():
            return
        try:
            ours, theirs = socket.socketpair()
            with theirs:
                if not (pid := fork()):
                    self._serve(theirs)
            self._child = pid, ours
        except OSError:
            self._request_began = None  # Editors wait for this request, as they would with no copy.

    def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            kill_child(child[0])
            with self._one_question:
                child[1].close()

    def _serve(self, connection: socket.socket) -> NoReturn:
        try:
            workspace = self._workspace
            workspace.become_replica()
            close_all_but([0, 1, 2, connection.fileno()])
            from zapd.editors.questions import answer_question

            is_checked = workspace.db.is_current(project_diagnostics, ())
            for request in receive(connection):
                send(connection, guarded(partial(answer_question, workspace, request, is_checked)))
        finally:
            os._exit(0)
