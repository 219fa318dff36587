"""Reading and writing `zap.lock`.

Every later release must read what this one writes. A reader ignores the keys that it does not know, so a release may
add some. One that changes what a key means must raise `VERSION`, and go on reading this format.
"""

import json
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Final, NamedTuple

from zapd.disk.toml_file import TomlFile
from zapd.packages.sources import COMMIT, REFERENCE_KINDS, GitSource
from zapd.problems import FileProblem, ManifestError
from zapd.protocol import LOCK

VERSION: Final = 1
HEADING: Final = "# The commit and the content of each git package. zap writes this file; keep it in version control.\n"
_REMEDY: Final = "Restore it from version control, or delete it to lock every package afresh."
_FORMS: Final = {"git": r".+", "commit": COMMIT, "hash": r"sha256:[0-9a-f]{64}"}


class Pin(NamedTuple):
    revision: GitSource
    commit: str
    content_hash: str


class Lock(TomlFile):
    noun = "lock file"
    code = "lock"
    max_bytes = 1 << 20
    remedy = f" {_REMEDY}"
    conflict_remedy = "Keep either side, as `git checkout --ours zap.lock` does. The next build locks what that lacks."

    def __init__(self, root: Path) -> None:
        super().__init__(root / LOCK, LOCK)
        version, packages = self.tables.get("version"), self.tables.get("packages", {})
        if type(version) is not int or version < 1:
            raise self._damaged("It needs a line such as version = 1.", "version")
        if version > VERSION:
            message = f"This lock file is of a newer format than this zap reads, which is {VERSION}. Upgrade zap."
            raise self.error(self.line_of("version"), message)
        if not isinstance(packages, dict):
            raise self._damaged("`packages` must be a table.", "packages")
        self.pins = {name: self._read_pin(name, entry) for name, entry in packages.items()}

    def pin_problem(self, name: str, message: str) -> FileProblem:
        return self.problem("error", self.line_of("packages", name, "hash"), message)

    def _damaged(self, reason: str, *path: str) -> ManifestError:
        return self.error(self.line_of(*path), f"The lock file is damaged. {reason} {_REMEDY}")

    def _read_pin(self, name: str, entry: Any) -> Pin:
        entry = entry if isinstance(entry, dict) else {}
        kind = next((kind for kind in REFERENCE_KINDS if kind in entry), "")
        for key, form in (_FORMS | ({kind: r".+"} if kind else {})).items():
            if not (isinstance(value := entry.get(key), str) and value.isprintable() and re.fullmatch(form, value)):
                raise self._damaged(f"`{name}` has no valid `{key}`.", "packages", name, key)
        revision = GitSource(entry["git"], kind, entry[kind] if kind else "").revision()
        return Pin(revision, entry["commit"], entry["hash"])


def read_lock(root: Path) -> Lock | None:
    return Lock(root) if os.path.lexists(root / LOCK) else None


def lock_text(pins: Mapping[str, Pin]) -> str:
    text = f"{HEADING}version = {VERSION}\n"
    for name, pin in sorted(pins.items()):
        entries = pin.revision.entries() | {"commit": pin.commit, "hash": pin.content_hash}
        text += f"\n[packages.{name}]\n"
        # For printable text, JSON's strings are TOML's too.
        text += "".join(f"{key} = {json.dumps(value, ensure_ascii=False)}\n" for key, value in entries.items())
    return text
