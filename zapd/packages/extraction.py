"""Writing a fetched commit out as a checkout."""

import os
from hashlib import sha256
from pathlib import Path
from typing import Final

from zapd.packages.git import GitError, ScratchRepository
from zapd.packages.listing import MAX_FILES, Listing, content_hash
from zapd.packages.store import FILES, LISTING
from zapd.protocol import printable_path

MAX_BYTES: Final = 1 << 30
MAX_LINK_BYTES: Final = 4096


def _write(path: Path, data: bytes) -> None:
    """Read-only, so that an editor that opens the file does not let it be changed by accident."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(path, "xb", opener=lambda name, flags: os.open(name, flags, 0o444)) as file:
            file.write(data)
    except (FileExistsError, NotADirectoryError):
        name = printable_path(path.name)
        raise GitError(f"the repository has two files named like `{name}`, which this file system confuses.") from None


def extract(repository: ScratchRepository, commit: str, folder: Path) -> str:
    """Gives the content hash."""
    entries = repository.tree(commit)
    sizes, too_large = {entry.path: entry.size for entry in entries}, "the repository holds more than"
    if len(entries) > MAX_FILES or sum(entry.size for entry in entries) > MAX_BYTES:
        raise GitError(f"{too_large} {MAX_FILES:,} files or {MAX_BYTES >> 30} GiB.")
    for entry in entries:
        parts = entry.path.lower().split("/")
        if not {"", ".", "..", ".git"}.isdisjoint(parts) or (entry.is_link and entry.size > MAX_LINK_BYTES):
            raise GitError(f"the repository has a file that no checkout may hold: `{printable_path(entry.path)}`.")
    files, links = {}, {}
    for data, entry in zip(repository.contents(entries), entries):
        if entry.is_link:
            links[entry.path] = os.fsdecode(data)
        else:
            files[entry.path] = sha256(data).hexdigest()
            _write(folder / FILES / entry.path, data)
    listing = Listing(files, links)
    copies = listing.copies()[0]
    if sum(map(sizes.__getitem__, copies.values())) > MAX_BYTES:
        raise GitError(f"{too_large} {MAX_BYTES >> 30} GiB by way of its links.")
    for path, original in copies.items():
        _write(folder / FILES / path, (folder / FILES / original).read_bytes())
    _write(folder / LISTING, encoded := listing.encode())
    return content_hash(encoded)
