"""The primitives of `TCP`. They fail with the reasons and the words of the runtime's `tcp.zig`."""

import errno
import select
import socket
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial, wraps
from typing import Final, TypeVar

from queries.primitives.files import Primitive, os_error, reason_of, system_error
from queries.primitives.scheduler import deadline_after
from queries.primitives.system import scheduler
from queries.primitives.values import OK, List, Value, make_list

_Result = TypeVar("_Result")
_LARGEST_READ: Final = 1 << 15
_LONGEST_BACKLOG: Final = 65_535
_FAMILIES: Final = {4: socket.AF_INET, 16: socket.AF_INET6}
_NO_SIGNAL: Final = getattr(socket, "MSG_NOSIGNAL", 0)


class Socket:
    def __init__(self, file: socket.socket) -> None:
        self.file = file
        self.is_sending = False
        file.setblocking(False)
        file.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def __del__(self) -> None:
        self.file.close()

    def wait(self, events: int, deadline: float) -> None:
        if time.monotonic() >= deadline:
            # A loop of calls that do not wait must still let the other tasks run.
            scheduler().pause()
            raise system_error(errno.ETIMEDOUT)
        scheduler().wait(lambda: self.file.fileno() < 0, deadline, (self.file.fileno(), events))

    def retry(self, call: Callable[[], _Result], events: int, milliseconds: int | None) -> _Result:
        deadline = deadline_after(milliseconds)
        while True:
            with suppress(BlockingIOError, ConnectionAbortedError):
                return call()
            self.wait(events, deadline)


def _fallible(function: Primitive) -> Primitive:
    @wraps(function)
    def primitive(*arguments: Value) -> Value:
        try:
            return OK, function(*arguments)
        except OSError as error:
            return os_error(reason_of(error), str(error.strerror))

    return primitive


def _open(ip: bytes, port: int) -> tuple[Socket, tuple[str, int]]:
    family = _FAMILIES[len(ip)]
    return Socket(socket.socket(family)), (socket.inet_ntop(family, ip), port)


def addresses(host: str) -> List:
    """On Linux the library looks names up itself."""
    for family in _FAMILIES.values():
        with suppress(OSError):
            return make_list([socket.inet_pton(family, host)])
    with suppress(OSError, UnicodeError):
        if not sys.platform.startswith("linux"):
            found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
            return make_list([socket.inet_pton(family, str(place[0]).partition("%")[0]) for family, *_, place in found])
    return make_list([])


@_fallible
def listen(ip: bytes, port: int) -> Socket:
    listener, address = _open(ip, port)
    listener.file.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
    listener.file.bind(address)
    listener.file.listen(_LONGEST_BACKLOG)
    return listener


def local_port(listener: Socket) -> int:
    return int(listener.file.getsockname()[1])


@_fallible
def connect(ip: bytes, port: int, milliseconds: int | None) -> Socket:
    client, address = _open(ip, port)

    def attempt() -> None:
        # Asking again gives the outcome of a connection that was in progress.
        if (code := client.file.connect_ex(address)) not in (0, errno.EISCONN):
            raise system_error(code)

    client.retry(attempt, select.POLLOUT, milliseconds)
    return client


@_fallible
def accept(listener: Socket, milliseconds: int | None) -> Socket:
    return Socket(listener.retry(listener.file.accept, select.POLLIN, milliseconds)[0])


@_fallible
def send(sender: Socket, data: bytes) -> None:
    scheduler().wait(lambda: not sender.is_sending)
    if sender.file.fileno() < 0:
        raise system_error(errno.EBADF)
    sender.is_sending, rest = True, memoryview(data)
    try:
        while rest:
            rest = rest[sender.retry(partial(sender.file.send, rest, _NO_SIGNAL), select.POLLOUT, None) :]
    finally:
        sender.is_sending = False


@_fallible
def receive(receiver: Socket, most: int, milliseconds: int | None) -> bytes:
    if most < 1:
        raise system_error(errno.EINVAL)
    return receiver.retry(partial(receiver.file.recv, min(most, _LARGEST_READ)), select.POLLIN, milliseconds)


@_fallible
def close_write(sender: Socket) -> None:
    sender.file.shutdown(socket.SHUT_WR)


def close(handle: Socket) -> None:
    handle.file.close()
