"""Waiting for Git to finish switching branches, since work on a half-switched project is wasted."""

import time
from contextlib import suppress
from pathlib import Path
from typing import Final

PATIENCE_SECONDS: Final = 2  # An older lock may be a crash's, or be held for as long as a commit message takes.


def _index_lock(root: Path) -> Path | None:
    for folder in (root, *root.parents):
        if (git := folder / ".git").is_dir():
            return git / "index.lock"
        if git.is_file():  # In a linked worktree or a submodule, it names the real folder.
            return folder / git.read_text(errors="surrogateescape").removeprefix("gitdir:").strip() / "index.lock"
    return None


def wait_for_git(root: Path) -> None:
    with suppress(OSError, ValueError):
        lock = _index_lock(root)
        while lock and abs(time.time() - lock.stat().st_mtime) < PATIENCE_SECONDS:
            time.sleep(0.005)
