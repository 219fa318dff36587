"""What clients and the daemon share: what a project is, where its socket is, and the msgpack maps that cross that.

The client imports this on every call, so it imports next to nothing.
"""

from __future__ import annotations

import os
import stat
import zlib

import msgpack

TYPE_CHECKING = False
if TYPE_CHECKING:
    from _socket import socket
    from collections.abc import Iterator
    from typing import Any

    Message = dict[str, Any]

SUCCESS, FAILURE, WRONG_CALL, INTERNAL_ERROR = 0, 1, 2, 70
MANIFESTS = ("zap.toml", "zip.toml")
LOCK = "zap.lock"
SOURCE_FOLDERS = ("lib", "test")
SOURCE_SUFFIXES = (".zap", ".zip")
NAMED_QUERIES = ("parse", "signature", "family", "fallback_chain", "expand", "hir", "codegen_unit")
FOLDER_VARIABLES = ("ZAP_CACHE_DIR", "XDG_CACHE_HOME", "HOME")
REMOTE_VARIABLES = ("ZAP_REMOTE_CACHE", "ZAP_REMOTE_CACHE_WRITE")
LONGEST_RUNTIME_FOLDER = 55  # With our part, that makes the longest path that a socket may have everywhere.
INSTALLATION = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))


class UsageError(Exception):
    """The call cannot be carried out as it was made."""


def describe_error(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    return str(error)


def _project_around(folder: str) -> str | None:
    while not any(os.path.exists(os.path.join(folder, name)) for name in MANIFESTS):
        if folder == os.path.dirname(folder):
            return None
        folder = os.path.dirname(folder)
    return folder


def printable_path(path: str) -> str:
    """With an escape for each byte that is not UTF-8 and each invisible character."""
    text = os.fsencode(path).decode(errors="backslashreplace")
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)


def misnamed_manifest(folder: str) -> str | None:
    """The path of a file such as `Zap.toml` or `zap.toml.txt` in the folder."""
    names = sorted(os.listdir(folder)) if os.access(folder, os.R_OK) else []
    return next((os.path.join(folder, n) for n in names if n.lower().removesuffix(".txt") in MANIFESTS), None)


def _spellings(given: str) -> list[str]:
    """Absolute paths of one file: by way of the links that the user went through, and then with none."""
    real = os.path.realpath(given)
    folders = [""] if os.path.isabs(given) else [os.environ.get("PWD", ""), os.getcwd()]
    paths = (os.path.normpath(os.path.join(folder, given)) for folder in folders)
    return [*(path for path in paths if os.path.isabs(path) and path != real and os.path.realpath(path) == real), real]


def project_source(given: str) -> tuple[str, str] | None:
    """The project that has this path among its sources or as its manifest, and its name there. It need not exist.

    A link belongs to the project that holds it, wherever it leads.
    """
    for path in _spellings(given):
        if project := _project_around(path):
            name = os.path.relpath(path, project)
            if name == "." or name.split(os.sep)[0] in (*SOURCE_FOLDERS, *MANIFESTS):
                return os.path.realpath(project), name
    return None


def find_target(given: str) -> str:
    """The project folder or script that a path means. A source of a project means the project."""
    if not os.path.exists(given or "."):
        raise UsageError(f"There is no file or folder named {given}.")
    if source := project_source(given):
        return source[0]
    folder = path = os.path.realpath(given)
    if os.path.isdir(path):
        if project := next(filter(None, map(_project_around, reversed(_spellings(given)))), None):
            return os.path.realpath(project)
        while not (misnamed := misnamed_manifest(folder)) and folder != os.path.dirname(folder):
            folder = os.path.dirname(folder)
        advice = f"Rename {misnamed} to zap.toml." if misnamed else "Name a project folder or a script."
        raise UsageError(f"There is no zap.toml in {path} or above it. {advice}")
    name = os.path.basename(path)
    if name.lower() in MANIFESTS:
        raise UsageError(f"A manifest's name is in lower case. Rename {given} to zap.toml.")
    if any("\udc80" <= character <= "\udcff" for character in name):
        raise UsageError(f"The name of {printable_path(path)} is not valid UTF-8. Rename the file.")
    return path


def module_named_after(project: str) -> str:
    """`MyApp` for `my_app`."""
    return "".join(word[:1].upper() + word[1:] for word in project.replace("-", "_").split("_"))


def is_chosen_test(name: str, request: Message) -> bool:
    """By `-k` and `--only`."""
    return request.get("keyword", "") in name and request.get("only") in (None, name)


def cache_environment() -> dict[str, str]:
    """This process's variables that choose the shared cache. The daemon uses those of the command that it serves."""
    folders = {name: os.path.abspath(value) for name in FOLDER_VARIABLES if (value := os.environ.get(name))}
    return folders | {name: value for name in ("ZAP_CACHE_SIZE", *REMOTE_VARIABLES) if (value := os.environ.get(name))}


def target_key(target: str) -> str:
    data = os.fsencode(target)
    return f"{zlib.crc32(data):08x}{zlib.crc32(data[::-1]):08x}{zlib.adler32(data):08x}"


def socket_path(target: str) -> str:
    """In a short path, since a socket's is limited to about 100 bytes, and one that only its owner can enter."""
    runtime = os.environ.get("XDG_RUNTIME_DIR", "")
    usable = os.path.isabs(runtime) and len(os.fsencode(runtime)) <= LONGEST_RUNTIME_FOLDER
    folder = os.path.join(runtime if usable and os.access(runtime, os.W_OK) else "/tmp", f"zapd-{os.getuid()}")
    os.makedirs(folder, 0o700, exist_ok=True)
    status = os.lstat(folder)
    if not stat.S_ISDIR(status.st_mode) or status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise UsageError(f"{folder} must be a folder that only you can enter. Remove it, or use --no-daemon.")
    return os.path.join(folder, target_key(target) + ".sock")


def send(connection: socket, message: Message) -> None:
    connection.sendall(msgpack.packb(message, unicode_errors="surrogateescape"))


def receive(connection: socket) -> Iterator[Message]:
    # Text has no limit but msgpack's own. A list is allocated from its header alone, so garbage must not claim more.
    unpacker = msgpack.Unpacker(unicode_errors="surrogateescape", max_buffer_size=0, max_array_len=100 << 20)
    while data := connection.recv(1 << 16):
        unpacker.feed(data)
        yield from unpacker
