"""The Zig compiler, as a one-shot command and as a resident process that updates its binary in place."""

import os
import select
import struct
import subprocess
from importlib.util import find_spec
from pathlib import Path
from typing import Final

UPDATE: Final = 1
ERROR_BUNDLE, EMIT_DIGEST = 1, 2
EMPTY_BUNDLE_SIZE: Final = 8
PATIENCE_SECONDS: Final = 120
HEADER = struct.Struct("<II")


class ZigError(Exception):
    """Zig refused what we generated, or failed to answer."""


def zig_binary() -> Path:
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise ZigError("the ziglang package is not installed")
    return Path(package.origin).with_name("zig")


def _command(flags: list[str]) -> list[str]:
    return [str(zig_binary()), "build-exe", "main.zig", "--name", "program", "--cache-dir", ".zig-cache", *flags]


def build_once(folder: Path, flags: list[str]) -> Path:
    done = subprocess.run(
        _command([*flags, "-femit-bin=program"]), cwd=folder, stdin=subprocess.DEVNULL, capture_output=True
    )
    if done.returncode:
        raise ZigError(f"Zig exited with {done.returncode} in {folder}:\n{done.stderr.decode(errors='replace')}")
    return folder / "program"


class ResidentZig:
    """It exits when its input closes, so it cannot outlive us."""

    def __init__(self, folder: Path, flags: list[str]) -> None:
        self._folder = folder
        self._binary: Path | None = None
        pipe = subprocess.PIPE
        command = _command([*flags, "--listen=-", "-fincremental"])
        self._process = subprocess.Popen(
            command, cwd=folder, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, bufsize=0
        )

    def update(self) -> Path:
        assert self._process.stdin
        self._process.stdin.write(HEADER.pack(UPDATE, 0))
        while True:
            tag, size = HEADER.unpack(self._read(HEADER.size))
            body = self._read(size)
            if tag == EMIT_DIGEST:
                self._binary = self._folder / ".zig-cache" / "o" / body[1:17].hex() / "program"
            elif tag == ERROR_BUNDLE:
                if size > EMPTY_BUNDLE_SIZE or self._binary is None:
                    raise ZigError("the resident Zig reported an error")
                return self._binary

    def _read(self, size: int) -> bytes:
        assert self._process.stdout
        data = b""
        while len(data) < size:
            ready = select.select([self._process.stdout], [], [], PATIENCE_SECONDS)[0]
            chunk = os.read(self._process.stdout.fileno(), size - len(data)) if ready else b""
            if not chunk:
                raise ZigError("the resident Zig stopped answering")
            data += chunk
        return data

    def close(self) -> None:
        self._process.kill()
        self._process.communicate()
