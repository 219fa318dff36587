"""The fingerprint that each test had when it last passed, kept in the project's cache for `zap test --changed`."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import msgpack

from zapd.folders import build_folder, locked, own_folder
from zapd.protocol import UsageError

FILE_NAME = "passed-tests"


class Passes:
    """A record that is missing, damaged, or from another compiler or user says that no test has passed."""

    def __init__(self, target: str, reply: dict[str, Any]) -> None:
        self._build = build_folder(Path(target))
        self._names: list[str] = reply["tests"]
        self._fingerprints: list[bytes] = reply.get("fingerprints", [])
        self._toolchain: bytes = reply.get("toolchain", b"")
        self._passed = self._read()
        self._unsaved: dict[str, bytes] = {}  # Empty for a failure.

    def _read(self) -> dict[str, bytes]:
        path = self._build / "cache" / FILE_NAME
        with suppress(OSError, ValueError, TypeError):
            toolchain, passed = msgpack.unpackb(path.read_bytes() if path.is_file() else b"")
            if toolchain == self._toolchain:
                return dict(passed)
        return {}

    def has_passed(self, number: int) -> bool:
        return self._passed.get(self._names[number]) == self._fingerprints[number]

    def record(self, number: int, ok: bool) -> None:
        self._unsaved[self._names[number]] = self._fingerprints[number] if ok else b""
        if not ok and self._passed.get(self._names[number]):  # The old pass must go even if this run is killed.
            self._save()

    def _save(self) -> None:
        """Merges with the file as it is now, since another run may have had other tests."""
        with suppress(OSError, UsageError), locked(folder := own_folder(self._build, "cache")):
            verdicts = self._read() | self._unsaved
            passed = {name: verdicts[name] for name in self._names if verdicts.get(name)}
            (draft := folder / f"{FILE_NAME}.new").unlink(missing_ok=True)
            with open(draft, "xb") as file:
                file.write(msgpack.packb([self._toolchain, passed]))
            os.replace(draft, folder / FILE_NAME)
        self._unsaved = {}

    def close(self) -> None:
        if self._unsaved:
            self._save()
