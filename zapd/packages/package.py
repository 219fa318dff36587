"""One package of a program."""

from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

from zapd.disk.manifest import Manifest
from zapd.packages.lock import Pin
from zapd.packages.sources import Source
from zapd.packages.store import Checkout


class Fetched(NamedTuple):
    """The extra facts about a package from a git repository."""

    pinned_as: str  # Its name in the lock. A path dependency within a repository has the pin of what led to it.
    pin: Pin
    checkout: Checkout
    sources: Mapping[str, bytes]  # By file id.


class Package(NamedTuple):
    name: str
    root: Path  # With no link in it.
    manifest: Manifest
    source: Source | None = None  # None for the project itself. A relative path starts from the project's folder.
    dependencies: tuple[str, ...] = ()
    fetched: Fetched | None = None
