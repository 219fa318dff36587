"""Making sure that the binary about to run is the one that was asked for. Another build may have replaced it since."""

from __future__ import annotations

import errno
import os

from clients.connection import reply_to
from zapd.protocol import TYPE_CHECKING

if TYPE_CHECKING:
    from zapd.protocol import Message

ATTEMPTS = 20


def open_binary(target: str, request: Message, reply: Message) -> tuple[Message, int | None]:
    """The reply and a descriptor of its binary, if it has one. If that has been replaced, this builds it again."""
    for _ in range(ATTEMPTS):
        if not reply.get("output"):
            return reply, None
        try:
            descriptor = os.open(reply["output"], os.O_RDONLY)
        except FileNotFoundError:
            pass
        else:
            status = os.fstat(descriptor)
            if [status.st_ino, status.st_size, status.st_ctime_ns] == list(reply["identity"] or ()):
                return reply, descriptor
            os.close(descriptor)
        reply = reply_to(target, request)
    raise OSError(errno.EBUSY, "Other builds keep replacing it", reply.get("output"))


def current_reply(target: str, request: Message, reply: Message) -> Message:
    """For a binary that is started at once by its path, which keeps its name in a list of processes."""
    reply, descriptor = open_binary(target, request, reply)
    if descriptor is not None:
        os.close(descriptor)
    return reply
