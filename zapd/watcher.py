"""The daemon's file watcher. Its events only start work early, so it may lose some."""

import os
import threading
from collections.abc import Callable
from pathlib import Path

import watchfiles

from zapd.disk.git_lock import wait_for_git
from zapd.workspace import Workspace


def inode_of(path: Path | str) -> int | None:
    try:
        return os.stat(path).st_ino
    except OSError:
        return None


def _watched(workspace: Workspace) -> dict[str, int]:
    """Only the sources, since the rest may be huge. A watch follows a moved folder, so inodes are compared too."""
    return {path: inode for path in workspace.watched_paths() if (inode := inode_of(path))}


def watch(
    workspace: Workspace, stopping: threading.Event, missed_a_change: Callable[[], bool], on_change: Callable[[], None]
) -> None:
    """Runs until `stopping` is set. It asks `missed_a_change` after each second with no event."""
    while not stopping.is_set():
        watched = _watched(workspace)
        try:
            for changes in watchfiles.watch(
                *watched,
                watch_filter=lambda _change, path: not workspace.is_script or path == str(workspace.target),
                step=3,
                rust_timeout=1000,
                yield_on_timeout=True,
                stop_event=stopping,
                recursive=not workspace.is_script,
                ignore_permission_denied=True,
            ):
                if changes or missed_a_change():
                    wait_for_git(workspace.root)
                    on_change()
                if _watched(workspace) != watched:
                    break
        except (OSError, RuntimeError):
            if not stopping.wait(1) and missed_a_change():
                on_change()
