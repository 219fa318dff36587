"""Reaching or starting a project's daemon."""

from __future__ import annotations

import _socket  # The `socket` module, with the enums that it builds, would add a fifth to a no-op build.
import os
import time

from clients.terminal import show_progress
from zapd.protocol import (
    INSTALLATION,
    REMOTE_VARIABLES,
    TYPE_CHECKING,
    UsageError,
    cache_environment,
    receive,
    send,
    socket_path,
)

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from subprocess import Popen

    from zapd.protocol import Message

START_SECONDS = 60
ATTEMPTS = 4


class Connection(_socket.socket):
    def __enter__(self) -> Connection:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()


def connect(target: str) -> Connection | None:
    connection = Connection(_socket.AF_UNIX)
    try:
        connection.connect(socket_path(target))
    except (FileNotFoundError, ConnectionRefusedError):
        connection.close()
        return None
    return connection


def _spawn(target: str, *handed_over: int) -> Popen[bytes]:
    import subprocess

    from zapd.listening import daemon_command

    # The daemon keeps no password in its environment, and uses a server only when a command names one.
    inherited = {
        name: value for name, value in (os.environ | cache_environment()).items() if name not in REMOTE_VARIABLES
    }
    with open(socket_path(target) + ".log", "ab") as output:
        return subprocess.Popen(
            daemon_command(target, *handed_over),
            cwd="/",
            env=inherited,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            pass_fds=handed_over,
            start_new_session=True,
        )


def connect_or_start(target: str) -> Connection:
    if connection := connect(target):
        return connection
    import fcntl

    deadline, daemon = time.monotonic() + START_SECONDS, None
    with open(socket_path(target) + ".log", "ab") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Of many clients, one starts the daemon and the rest find it running.
        while not (connection := connect(target)):
            if time.monotonic() > deadline or (daemon and daemon.poll()):
                raise _daemon_failure("did not start", target)
            if daemon is None or daemon.poll() == 0:
                daemon = _spawn(target)
            time.sleep(0.004)
    return connection


def start_in_background(target: str) -> None:
    """The socket listens before this returns, so that a command that follows at once finds the daemon."""
    from contextlib import suppress

    from zapd.listening import listen, take_lock

    path = socket_path(target)
    with suppress(OSError), open(path + ".lock", "w") as lock, Connection(_socket.AF_UNIX) as listener:
        if take_lock(lock.fileno()):
            listen(listener, path)
            _spawn(target, lock.fileno(), listener.fileno())


def _daemon_failure(what: str, target: str) -> Exception:
    from zapd.process.limits import memory_limit, out_of_memory

    cause = f" {out_of_memory('It probably')}." if memory_limit() else ""
    message = f"the daemon {what}.{cause} See {socket_path(target)}.log"
    return UsageError(message) if cause else ConnectionError(message)


def _drop_cache(target: str) -> None:
    """A failing disk can damage LMDB's pages unseen, so a daemon that keeps dying gets a fresh cache."""
    import shutil
    from pathlib import Path

    from zapd.folders import build_folder

    if not (build := build_folder(Path(target))).is_symlink():
        shutil.rmtree(build / "cache", ignore_errors=True)


def replies(
    target: str, request: Message, is_wanted: Callable[[], bool] = lambda: True, connection: Connection | None = None
) -> Iterator[Message]:
    """Asks again if the daemon dies before it answers, or steps down because it is of another version."""
    for attempt in range(ATTEMPTS):
        if attempt == ATTEMPTS - 1:
            _drop_cache(target)
        answered = False
        with (None if attempt else connection) or connect_or_start(target) as connection:
            try:
                send(connection, request | {"installation": INSTALLATION, "environment": cache_environment()})
                for reply in receive(connection):
                    if "progress" in reply:
                        show_progress(reply["progress"])
                    else:
                        answered = True
                        yield reply
            except ConnectionError:
                pass
        if answered or not is_wanted():
            return
        time.sleep(0.02)  # A dying daemon's socket can take one more connection.
    raise _daemon_failure("keeps stopping", target)


def reply_to(target: str, request: Message) -> Message:
    """If the compiler lacks a package, this fetches it and asks again."""
    reply = _first_reply(target, request)
    if reply.get("needs-fetch"):
        from clients.fetching import reply_after_fetching

        return reply_after_fetching(target, request, reply, lambda: _first_reply(target, request))
    return reply


def _first_reply(target: str, request: Message) -> Message:
    """From the daemon, unless the request is for work in this process, or no work and no daemon."""
    in_process = request.get("no-daemon") or request.get("interpret")
    connection = None if in_process else connect(target)
    if not connection:
        from pathlib import Path

        from zapd.kept_replies import kept_reply

        if reply := kept_reply(Path(target), request):
            if not in_process:
                start_in_background(target)
            return reply
    if in_process:
        from clients.in_process import answer_in_process

        return answer_in_process(target, request)
    return next(replies(target, request, connection=connection))


def tell(target: str, command: str) -> int | None:
    """The daemon's process id, if it is running and answers."""
    from contextlib import suppress

    if connection := connect(target):
        with connection, suppress(ConnectionError):
            send(connection, {"command": command})
            for reply in receive(connection):
                return int(reply["pid"])
    return None
