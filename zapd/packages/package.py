"""One package of a program."""

from pathlib import Path
from typing import NamedTuple

from zapd.manifest import Manifest


class Package(NamedTuple):
    name: str
    root: Path
    manifest: Manifest
