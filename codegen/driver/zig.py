"""The Zig compiler, as a one-shot command and as a resident process that updates its binary in place."""

import errno
import os
import select
import signal
import struct
import subprocess
import tempfile
from contextlib import closing, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Final

from codegen.driver.environment import shared_cache, zig_environment
from codegen.driver.linkage import LinkFailure
from codegen.driver.wasm_imports import undefined_functions

UPDATE: Final = 1
ERROR_BUNDLE, EMIT_DIGEST = 1, 2
EMPTY_BUNDLE_SIZE: Final = 8
TIMEOUT_SECONDS: Final = 120
ATTEMPTS: Final = 3
FEWEST_JOBS: Final = 4  # With fewer, Zig analyses and makes machine code in turn, and leaves a core idle.
HEADER = struct.Struct("<II")
# Zig's names for the failures that are the machine's, and no bug of ours.
SYSTEM_ERRORS: Final = {
    b"NoSpaceLeft": errno.ENOSPC,
    b"No space left": errno.ENOSPC,
    b"DiskQuota": errno.EDQUOT,
    b"FileTooBig": errno.EFBIG,
    b"AccessDenied": errno.EACCES,
    b"ReadOnlyFileSystem": errno.EROFS,
    b"OutOfMemory": errno.ENOMEM,
    b"out of memory": errno.ENOMEM,
    b"bad_alloc": errno.ENOMEM,
    b"SystemResources": errno.ENOMEM,
    b"ThreadQuotaExceeded": errno.EAGAIN,
    b"FdQuotaExceeded": errno.EMFILE,
}
EMIT_FLAG: Final = "-femit-bin="
NO_BINARY: Final = "-fno-emit-bin"
LINK_ONLY: Final = "-flld"  # A command with this flag names objects, and has no Zig source.
KILLED: Final = (-signal.SIGKILL, -signal.SIGTERM)


class ZigError(Exception):
    """Zig refused what we generated, or failed to answer."""


def zig_binary() -> Path:
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise FileNotFoundError(errno.ENOENT, "the ziglang package is not installed")
    return Path(package.origin).with_name("zig")


@cache
def knows_target(triple: str) -> bool:
    command = [str(zig_binary()), "build-obj", "--show-builtin", "-target", triple]
    with tempfile.TemporaryDirectory() as scratch:
        environment = zig_environment(zig_binary(), Path(scratch))
        done = subprocess.run(command, cwd=scratch, env=environment, stdin=subprocess.DEVNULL, capture_output=True)
    return not done.returncode


def _product(command: list[str]) -> str:
    named = (word.removeprefix(EMIT_FLAG) for word in command if word.startswith(EMIT_FLAG))
    return next(named, "program.o" if command[0] == "build-obj" else "program")


class _Process:
    """A Zig that cannot outlive us, however we end: a shell waits for our pipe to close, then kills their group."""

    def __init__(self, folder: Path, words: list[str], errors: int, environment: dict[str, str]) -> None:
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        self._guard = subprocess.Popen(
            ["/bin/sh", "-c", "read line; kill -s KILL 0"], stdin=pipe, stdout=nowhere, stderr=nowhere, process_group=0
        )
        try:
            self.zig = subprocess.Popen(
                [str(zig_binary()), *words],
                cwd=folder,
                env=environment,
                stdin=pipe,
                stdout=pipe,
                stderr=errors,
                bufsize=0,
                process_group=self._guard.pid,
                restore_signals=False,  # Past a limit on file size, it is to get an error and not a signal.
            )
        except OSError:
            self._guard.communicate()
            raise

    def close(self) -> None:
        self._guard.communicate()
        self.zig.kill()
        with self.zig:  # Closes its pipes and waits for it.
            pass


def _start_build(folder: Path, words: list[str], errors: int, isolated: bool = False) -> _Process:
    """An `isolated` Zig is slower, but needs the least of the machine: one thread, and no cache but its own."""
    root = ["main.zig"] * (LINK_ONLY not in words and not any(word.startswith("-Mroot=") for word in words))
    words = [*words, *root, "--name", "program", "--cache-dir", ".zig-cache"]
    if isolated or (os.cpu_count() or 1) < FEWEST_JOBS:
        words.append(f"-j{1 if isolated else FEWEST_JOBS}")
    global_cache = (None if isolated else shared_cache()) or folder.absolute() / ".zig-cache" / "global"
    return _Process(folder, words, errors, zig_environment(zig_binary(), global_cache))


def run_zig(words: list[str], folder: Path, scratch: Path) -> tuple[int, bytes]:
    """Gives its status and its standard error. Zig keeps its caches in `scratch`."""
    environment = zig_environment(zig_binary(), scratch) | {"ZIG_LOCAL_CACHE_DIR": str(scratch)}
    with closing(_Process(folder, words, subprocess.PIPE, environment)) as process:
        complaint = process.zig.communicate()[1]
        return process.zig.returncode, complaint


def system_error(complaint: bytes, folder: Path) -> OSError | None:
    numbers = (number for name, number in SYSTEM_ERRORS.items() if name in complaint)
    return next((OSError(number, os.strerror(number), str(folder)) for number in numbers), None)


def build_once(folder: Path, command: list[str]) -> Path:
    """`command` is `build-exe`, `build-lib` or `build-obj`, and flags."""
    try:
        return _build(folder, command, isolated=False)
    except (ZigError, OSError):  # The shared cache may be damaged or full, or there may be no room for threads.
        return _build(folder, command, isolated=True)


def _build(folder: Path, command: list[str], isolated: bool) -> Path:
    words = command if NO_BINARY in command else [*command, EMIT_FLAG + _product(command)]
    for _ in range(ATTEMPTS):
        with closing(_start_build(folder, words, subprocess.PIPE, isolated)) as process:
            complaint, status = process.zig.communicate()[1], process.zig.returncode
        if status == 0:
            has_c = "-lc" in command and NO_BINARY not in command
            if has_c and (names := undefined_functions(folder / _product(command))):
                raise LinkFailure("".join(f"error: undefined symbol: {name}\n" for name in names))
            return folder / _product(command)
        if status not in KILLED:
            if error := system_error(complaint, folder):
                raise error
            if "-lc" in command and (failure := LinkFailure(complaint.decode(errors="replace"))).is_recognised:
                raise failure
            raise ZigError(f"Zig exited with {status} in {folder}:\n{complaint.decode(errors='replace')}")
    raise OSError(errno.EINTR, "Zig keeps being killed, perhaps for want of memory", str(folder))


class ResidentZig:
    def __init__(self, folder: Path, command: list[str]) -> None:
        self._folder = folder
        self._product = _product(command)
        self.binary: Path | None = None
        self.updating = False
        self._process = _start_build(folder, [*command, "--listen=-", "-fincremental"], subprocess.DEVNULL)

    @property
    def alive(self) -> bool:
        return self._process.zig.poll() is None

    def begin_update(self) -> None:
        assert self._process.zig.stdin
        self.updating = True
        with suppress(BrokenPipeError):
            self._process.zig.stdin.write(HEADER.pack(UPDATE, 0))

    def is_busy(self) -> bool:
        """Reads the messages that Zig has sent so far, without waiting."""
        assert self._process.zig.stdout
        while self.updating and select.select([self._process.zig.stdout], [], [], 0)[0]:
            self._take_message()
        return self.updating

    def finish_update(self) -> Path:
        while self.updating:
            self._take_message()
        if self.binary is None or not self.binary.exists():
            raise ZigError("the resident Zig made no binary")
        return self.binary

    def _take_message(self) -> None:
        tag, size = HEADER.unpack(self._read(HEADER.size))
        body = self._read(size)
        if tag == EMIT_DIGEST:
            self.binary = self._folder / ".zig-cache" / "o" / body[1:17].hex() / self._product
        elif tag == ERROR_BUNDLE:
            if size > EMPTY_BUNDLE_SIZE:
                raise ZigError("the resident Zig reported an error")
            self.updating = False

    def _read(self, size: int) -> bytes:
        output = self._process.zig.stdout
        assert output
        data = b""
        while len(data) < size:
            ready = select.select([output], [], [], TIMEOUT_SECONDS)[0]
            chunk = os.read(output.fileno(), size - len(data)) if ready else b""
            if not chunk:
                raise ZigError("the resident Zig stopped answering")
            data += chunk
        return data

    def close(self) -> None:
        self._process.close()
