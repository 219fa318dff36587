"""The daemon process: a socket server around one session."""

from __future__ import annotations

import os
import signal
import socket
import struct
import sys
import threading
import time
from collections.abc import Callable
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Final

import msgpack

from zapd.disk.scan import Scan
from zapd.listening import daemon_command, listen, take_lock
from zapd.process.limits import memory_limit, no_thread
from zapd.process.progress import showing_progress
from zapd.process.stack import POLL_SECONDS, CompilerThread
from zapd.protocol import FAILURE, INSTALLATION, SUCCESS, receive, send, socket_path
from zapd.session import Session
from zapd.watcher import inode_of, watch

if TYPE_CHECKING:
    from zapd.protocol import Message

IDLE_SECONDS: Final = 30 * 60
LULL_SECONDS: Final = 2
RESTART_SECONDS: Final = 10
GRACE_SECONDS: Final = 2  # For work under way at a stop, and for a client that has stopped reading.
OWN_THREADS: Final = 4  # The main one, the compiler's, the watcher and the acceptor.
SMALL_STACK: Final = 1 << 20
# A thread that serves a client waits this long for the interpreter's lock after each system call. Python's 5 ms add up.
SWITCH_SECONDS: Final = 0.0001
CHANGED: Final = msgpack.packb({"changed": True})


class Subscription:
    def __init__(self, request: Message) -> None:
        self.request = request
        self.reported: tuple[int, Scan | None] | None = None  # The state of the sources that it last heard of.


class Server:
    def __init__(self, target: Path) -> None:
        self._target = target
        self._compiler = CompilerThread()  # Whatever runs or saves queries goes through it.
        self._session = Session(target, resident=True)
        self._busy = threading.Lock()
        self._waiting: set[int] = set()  # The threads that want the session next.
        self._saving = False
        self._save_is_paused = False
        self._stopping = threading.Event()
        self._will_restart = False
        self._has_closed = False  # For a restart in place.
        self._subscribers: dict[socket.socket, Subscription] = {}
        self._listeners: set[socket.socket] = set()  # Editors, which are told only that the disk has changed.
        self._announced: Scan | None = None
        self._last_used = time.monotonic()
        self._version_checked = 0.0
        self._last_worked = self._last_used  # For a request or for the watcher.
        self._chores: list[tuple[int, Callable[[], None]]] = []  # Each waits for that many idle seconds.

    def serve(self, listener: socket.socket, last_command: str = "") -> str:
        """If it ends in order to free memory, it returns the command that its successor should prepare for."""
        path = listener.getsockname()
        own_socket, absences = inode_of(path), 0
        watching = self._session.workspace, self._stopping, self._missed_a_change, self._work_ahead
        threading.Thread(target=watch, args=watching, daemon=True).start()
        threading.Thread(target=self._accept, args=(listener,), daemon=True).start()
        if last_command:
            self._session.building.works_ahead = last_command == "build"
            threading.Thread(target=self._work_ahead, daemon=True).start()
        while not self._stopping.wait(1):
            absences = 0 if inode_of(self._target) else absences + 1  # A save by rename is a short absence.
            in_use = self._subscribers or self._listeners or self._busy.locked()
            if absences > 1 or (not in_use and time.monotonic() - self._last_used > IDLE_SECONDS):
                self.stop()
            elif inode_of(path) != own_socket:
                self.stop(will_restart=True)
            elif self._session.workspace.db.unsaved or self._session.workspace.packs.backlog:
                self._save_when_idle()
            self._do_a_chore()
            if self._has_closed and not self._stopping.is_set():
                return "build" if self._session.building.works_ahead else "check"
        if inode_of(path) == own_socket:
            with suppress(OSError):
                os.unlink(path)
        if not self._has_closed:
            self._finish()
        return ""

    def stop(self, will_restart: bool = False) -> None:
        self._will_restart = will_restart
        self._stopping.set()

    def _finish(self) -> None:
        """Lets a save end, but not a long compilation, which is safe to abandon."""
        while not (free := self._busy.acquire(timeout=GRACE_SECONDS)) and self._saving:
            pass
        if free:  # The lock is held for good: nothing may use the session again.
            self._compiler.run(self._session.close)
        if not self._will_restart:
            for connection in list(self._subscribers):
                _deliver(connection, {"stopped": True})

    def _accept(self, listener: socket.socket) -> None:
        while True:
            try:
                connection = listener.accept()[0]
                threading.Thread(target=self._serve_client, args=(connection,), daemon=True).start()
            except OSError:
                time.sleep(0.1)  # There are no descriptors until some client leaves.
            except (RuntimeError, MemoryError):
                with connection, suppress(OSError):
                    connection.settimeout(GRACE_SECONDS)
                    connection.recv(1 << 16)  # Closing with the request unread would reset the connection.
                    send(connection, {"status": FAILURE, "stderr": f"zap: {no_thread()}.\n", "pid": os.getpid()})
                if threading.active_count() <= OWN_THREADS:  # No client can leave, so it would never recover.
                    self.stop()

    def _serve_client(self, connection: socket.socket) -> None:
        # A client that hangs up or sends garbage loses its own connection and nothing else.
        try:
            with connection, suppress(OSError, ValueError, KeyError, TypeError, msgpack.UnpackException):
                connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, struct.pack("ll", GRACE_SECONDS, 0))
                for request in receive(connection):
                    self._respond(connection, request)
        finally:
            subscription = self._subscribers.pop(connection, None)
            if subscription and subscription.request.get("stop-on-hangup") and not self._stopping.is_set():
                self.stop()
            self._listeners.discard(connection)

    def _respond(self, connection: socket.socket, request: Message) -> None:
        command, self._last_used = request["command"], time.monotonic()
        if command == "status":
            send(connection, {"status": SUCCESS, "pid": os.getpid()})
        elif command == "stop" or request.get("installation", INSTALLATION) != INSTALLATION:
            self._shut_down(will_restart=False)
        elif self._is_outdated(command):
            self._shut_down(will_restart=True)
        elif command == "listen":
            self._listeners.add(connection)
            send(connection, {"status": SUCCESS})
        else:
            self._serve_with_session(connection, request)

    def _is_outdated(self, command: str) -> bool:
        """Looking takes a fifth of a keystroke's time, and far more beside a build, so questions seldom do it."""
        if command == "query" and (self._busy.locked() or time.monotonic() - self._version_checked < 1):
            return False
        self._version_checked = time.monotonic()
        return self._session.workspace.version.is_outdated()

    def _serve_with_session(self, connection: socket.socket, request: Message) -> None:
        """Waits for the session. A question is dropped if the replica answers it first, or if its client leaves."""
        is_question = request["command"] == "query"

        def is_settled() -> bool:
            if reply := self._ask_replica(request):
                _deliver(connection, reply)
            return bool(reply) or _has_hung_up(connection)

        def cancel_if_unwanted() -> None:
            if _has_hung_up(connection):
                self._session.cancel_query()

        with self._progress(connection, request):
            if not self._acquire_session(unless=is_settled if is_question else None):
                return
        try:
            if request["command"] == "watch":
                self._subscribers[connection] = Subscription(request)
                self._update(connection, self._subscribers[connection])
            else:
                reply = self._answer(connection, request, cancel_if_unwanted if is_question else None)
                _deliver(connection, reply)
                if reply.get("out-of-memory"):  # The next command may start a daemon under a higher limit.
                    self.stop(will_restart=True)
            self._save()
        finally:
            self._release_session()

    def _ask_replica(self, request: Message) -> Message | None:
        """The replica takes one question at a time, so it is spared those that must check the whole project."""
        is_slow = request.get("kind") in ("diagnostics", "manual") and not request.get("may_be_partial")
        return None if is_slow else self._session.replica.ask(request)

    def _acquire_session(self, unless: Callable[[], bool] | None = None) -> bool:
        """It gives up if `unless` is true at first, or turns true while it waits."""
        self._waiting.add(threading.get_ident())
        try:
            while True:
                if unless and unless():
                    return False
                if self._busy.acquire(timeout=POLL_SECONDS if unless else -1):
                    break
        finally:
            self._waiting.discard(threading.get_ident())
        self._chores = [(LULL_SECONDS, self._session.keep_replies), (RESTART_SECONDS, self._free_memory)]
        return True

    def _release_session(self) -> None:
        self._last_worked = time.monotonic()
        self._busy.release()

    def _do_a_chore(self) -> None:
        if self._chores and not self._stopping.is_set() and self._busy.acquire(blocking=False):
            try:
                if time.monotonic() - self._last_worked >= self._chores[0][0]:
                    self._compiler.run(self._chores.pop(0)[1])
            finally:
                if not self._has_closed:
                    self._busy.release()

    def _free_memory(self) -> None:
        """Python cannot give back memory that a few live objects are scattered through, so only a new process can.

        `zapd watch` would take the restart for a rebuild, so it puts that off.
        """
        if not self._subscribers and self._session.is_worth_restarting() and not self._waiting:
            self._session.close()
            self._has_closed = True
        else:
            self._session.workspace.store.release_pages()

    def _shut_down(self, will_restart: bool) -> None:
        self.stop(will_restart)
        threading.Event().wait()  # The connection closes when the process has ended, which the client waits for.

    def _progress(self, connection: socket.socket, request: Message) -> AbstractContextManager[None]:
        def show(text: str) -> None:
            _deliver(connection, {"progress": text})

        return showing_progress(self._session.activity.describe, show if request.get("progress") else None)

    def _answer(self, connection: socket.socket, request: Message, poll: Callable[[], None] | None = None) -> Message:
        if "umask" in request:  # It holds for the whole process, but requests are answered one at a time.
            os.umask(request["umask"])
        with self._progress(connection, request):
            return self._compiler.run(lambda: self._session.answer(request), poll)

    def _update(self, connection: socket.socket, subscription: Subscription) -> None:
        """One save may come as several events, and makes one report."""
        reply, workspace = self._answer(connection, subscription.request), self._session.workspace
        state = (workspace.revision, workspace.last_scan)
        if state != subscription.reported:
            subscription.reported = state
            _deliver(connection, reply)

    def _save_when_idle(self) -> None:
        """Finishes a paused save, and saves work done ahead. Saving that at once would delay the request it is for."""
        if self._busy.acquire(blocking=False):
            try:
                self._save_is_paused = False
                self._save()
            finally:
                self._busy.release()

    def _save(self) -> None:
        self._saving = True
        try:
            self._compiler.run(lambda: self._session.save(self._must_pause))
        finally:
            self._saving = False

    def _must_pause(self) -> bool:
        self._save_is_paused |= bool(self._waiting)
        return self._save_is_paused

    def _missed_a_change(self) -> bool:
        """Watch events can be lost, so the disk is polled while any client waits for changes."""
        workspace = self._session.workspace
        if not self._subscribers and not self._listeners:
            return False
        return workspace.scan() != self._announced or workspace.c.may_have_changed()

    def _work_ahead(self) -> None:
        workspace = self._session.workspace
        self._acquire_session()
        try:
            if self._subscribers and workspace.version.is_outdated():
                return self.stop(will_restart=True)
            if not self._subscribers:
                self._compiler.run(lambda: self._session.answer({"command": "check"}, counted=False))
            for connection, subscription in list(self._subscribers.items()):
                self._update(connection, subscription)
            self._announced = workspace.last_scan
            for connection in list(self._listeners):
                with suppress(OSError):
                    connection.send(CHANGED, socket.MSG_DONTWAIT)  # One that does not read must not hold us up.
        finally:
            self._release_session()


def _has_hung_up(connection: socket.socket) -> bool:
    """A client that has only closed its own side still reads, so this tries a write."""
    try:
        connection.send(b"")
    except OSError:
        return True
    return False


def _deliver(connection: socket.socket, message: Message) -> None:
    """A client that has gone, or does not read, is cut off, since it may have half a message."""
    try:
        send(connection, message)
    except OSError:
        with suppress(OSError):
            connection.shutdown(socket.SHUT_RDWR)


def main(target: str, lock_descriptor: str = "", socket_descriptor: str = "", last_command: str = "") -> None:
    """The lock and the listening socket may be handed over, by a client or by this process before a restart."""
    path = socket_path(target)
    with (
        open(int(lock_descriptor) if lock_descriptor else path + ".lock", "w") as lock,
        socket.socket(socket.AF_UNIX, fileno=int(socket_descriptor) if socket_descriptor else None) as listener,
    ):
        descriptors = lock.fileno(), listener.fileno()
        for descriptor in descriptors:
            os.set_inheritable(descriptor, False)
        if not take_lock(lock.fileno()):
            return  # Another daemon won the race.
        if memory_limit():
            threading.stack_size(SMALL_STACK)
        sys.setswitchinterval(SWITCH_SECONDS)
        server = Server(Path(target))
        # The handler runs between any two steps of `serve`, so it must not take the lock of the event that it sets.
        signal.signal(signal.SIGTERM, lambda *_: threading.Thread(target=server.stop).start())
        if not socket_descriptor:
            listen(listener, path)
        if last_command := server.serve(listener, last_command):
            for descriptor in descriptors:
                os.set_inheritable(descriptor, True)
            with suppress(OSError):
                os.execv(sys.executable, [*daemon_command(target, *descriptors), last_command])
        os._exit(0)  # With the lock still held, since abandoned work may be running.


if __name__ == "__main__":
    main(*sys.argv[1:])
