"""Replies that a process leaves behind, so that a command with nothing to do need not load the compiler.

Each is kept with all that it depends on: the request, the compiler's files, the scan of the project and its
dependencies, the text of any file that was too recent for its stamp to be trusted, and the binary. Clients import this,
so it imports no compiler.
"""

from __future__ import annotations

import os
import sys
from contextlib import suppress
from pathlib import Path

import msgpack
from xxhash import xxh3_128_digest

from zapd.disk.file_names import why_a_script
from zapd.disk.scan import Layout, Scan, Scanner, content_digest, file_identity
from zapd.folders import build_folder, plain_file, secret_file
from zapd.protocol import INSTALLATION, TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Mapping

    from zapd.protocol import Message

COMMANDS = ("check", "build", "run")
OPTIONS = ("command", "json", "colour", "umask", "release", "debug", "target", "atomic-rc", "lib")
IRRELEVANT = ("path", "arguments", "cwd", "progress", "no-daemon", "installation", "environment", "locked", "offline")
CHECKSUM_SIZE = 16
FORMAT = 2  # Of the file. An upgrade in place must not read what the last version left.


def _pack(value: object) -> bytes:
    return bytes(msgpack.packb(value, unicode_errors="surrogateescape"))


def reply_name(target: Path, request: Message) -> str | None:
    """The name of the file for the reply. None if the request has an option that this module does not know."""
    if request["command"] not in COMMANDS or any(request[name] for name in request.keys() - {*OPTIONS, *IRRELEVANT}):
        return None
    builds_here = request["command"] == "build" and not target.is_dir()
    key = [FORMAT, INSTALLATION, str(target), builds_here and request.get("cwd"), *map(request.get, OPTIONS)]
    return "reply-" + xxh3_128_digest(_pack(key)).hex()


def _scan_digest(target: Path, scan: Scan) -> bytes:
    parts = {name: sorted(part.items()) if isinstance(part, dict) else part for name, part in vars(scan).items()}
    return xxh3_128_digest(ascii([sys.version, parts, not target.is_dir() and why_a_script(target)]).encode())


def _checksum(name: str, data: bytes) -> bytes:
    """With the user's secret, so that a reply that came with a clone is not believed."""
    return xxh3_128_digest(secret_file().read_bytes() + name.encode() + data)


def _written(reply: Message) -> dict[str, object]:
    """Each file that the build wrote, and its identity."""
    return dict(reply.get("written") or ({reply["output"]: reply["identity"]} if reply["output"] else {}))


def keep_reply(
    target: Path, name: str, reply: Message, scan: Scan, recent: Mapping[str, bytes], others: Mapping[str, object]
) -> None:
    """`recent` has digests of files as they were compiled, and `others` the identities of the compiler's and C's."""
    build, digests, identities = build_folder(target), dict(recent), dict(others)
    with suppress(OSError):
        for path, identity in _written(reply).items():
            # A crash of the machine can leave a new file's name without its contents.
            digests[path], identities[path] = content_digest(path), identity
        data = _pack([reply, scan.layout, _scan_digest(target, scan), identities, digests])
        if not build.is_symlink() and not (build / "cache").is_symlink():
            (build / "cache" / name).unlink(missing_ok=True)
            with open(build / "cache" / name, "xb") as file:
                file.write(_checksum(name, data) + data)


def kept_reply(target: Path, request: Message) -> Message | None:
    """The reply that the compiler would give, if it gave it before and nothing has changed since."""
    name, build = reply_name(target, request), build_folder(target)
    if not name or build.is_symlink() or os.environ.get("ZAP_REMOTE_CACHE_WRITE") == "1":  # The server may lack it.
        return None
    with suppress(OSError):
        with open(build / "cache" / name, "rb", opener=plain_file) as file:
            checksum, data = file.read(CHECKSUM_SIZE), file.read() or b""
        if checksum != _checksum(name, data):
            return None
        reply, layout, scanned, identities, digests = msgpack.unpackb(
            data, unicode_errors="surrogateescape", use_list=False
        )
        root = target if target.is_dir() else target.parent
        if (
            scanned == _scan_digest(target, Scanner(target, root != target, Layout(*layout)).scan())
            and all(file_identity(path) == identity for path, identity in identities.items())
            and all(content_digest(root / path) == digest for path, digest in digests.items())
            and not any(map(os.path.islink, _written(reply)))
        ):
            if root != target:
                os.utime(build)  # A script's folder is removed after a month without use.
            return dict(reply)
    return None
