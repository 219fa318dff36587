"""The build and cache folders, and the checks that keep writes inside them."""

import fcntl
import os
import re
import shutil
import stat
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Final

from zapd.protocol import UsageError, target_key

RESERVED_NAMES: Final = ("cache", "zig", "release")  # The compiler's own folders in `build/`.
SCRIPT_KEPT_SECONDS: Final = 30 * 24 * 60 * 60


def user_cache(environment: Mapping[str, str] = os.environ) -> Path:
    if chosen := environment.get("ZAP_CACHE_DIR"):
        return Path(chosen)
    return Path(environment.get("XDG_CACHE_HOME") or Path(environment.get("HOME") or _home(), ".cache"), "zap")


def _home() -> Path:
    try:
        return Path.home()
    except RuntimeError:  # The user id has no account, as in some containers.
        return Path("/")


def package_store(environment: Mapping[str, str] = os.environ) -> Path:
    return user_cache(environment) / "packages"


def is_read_only_copy(path: str) -> bool:
    """Of the library, or of a git package, whose manifest must not make it a project of its own."""
    real = Path(os.path.realpath(path))
    return any(real.is_relative_to(os.path.realpath(folder)) for folder in (user_cache() / "library", package_store()))


def secret_file() -> Path:
    return user_cache() / "secret"


def build_folder(target: Path) -> Path:
    return target / "build" if target.is_dir() else user_cache() / "scripts" / target_key(str(target))


def output_folder_name(kind: str, project: str) -> str:
    """Of `debug`, `lib`, `js` or `doc` in `build/`. A project may have that name, and then so has its binary."""
    return f"{kind}.d" if project.lower() == kind else kind


def own_folder(build: Path, name: str) -> Path:
    """Makes `build/name` a real folder. A link on the way may have come with a clone, and is never followed."""
    try:
        if not stat.S_ISDIR(build.lstat().st_mode):
            raise UsageError(f"{build} is a link or a file, and the compiler needs a folder there. Move it away.")
    except FileNotFoundError:
        build.mkdir(parents=True, exist_ok=True)
    folder = build / name
    with suppress(FileNotFoundError):
        if stat.S_ISDIR(folder.lstat().st_mode):
            return folder
        folder.unlink()
    folder.mkdir(exist_ok=True)
    return folder


def plain_file(path: str, flags: int) -> int:
    """An `opener`, as in `cache/files.py`, which clients may not import."""
    return os.open(path, flags | os.O_NOFOLLOW | os.O_NONBLOCK, 0o666)


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def forget_old_scripts(build: Path) -> None:
    """Marks this script's build folder as used. When it is new, removes those unused for a month."""
    with suppress(OSError):
        if build.exists():
            os.utime(build)
            return
        for other in build.parent.iterdir():
            is_ours = re.fullmatch("[0-9a-f]{24}", other.name)  # `ZAP_CACHE_DIR` may already have had a `scripts/`.
            if is_ours and time.time() - other.lstat().st_mtime > SCRIPT_KEPT_SECONDS:
                shutil.rmtree(other, ignore_errors=True)
