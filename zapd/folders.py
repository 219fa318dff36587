"""Where derived files are kept."""

import os
from pathlib import Path

from zapd.protocol import target_key

RESERVED_NAMES = ("cache", "zig", "release")  # The compiler's own folders in `build/`.


def user_cache() -> Path:
    chosen = os.environ.get("ZAP_CACHE_DIR")
    return Path(chosen) if chosen else Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "zap"


def build_folder(target: Path) -> Path:
    return target / "build" if target.is_dir() else user_cache() / "scripts" / target_key(str(target))
