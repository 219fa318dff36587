"""The environment that Zig runs in. We set it, since the user's may be meant for another Zig, or be unusable."""

import os
from pathlib import Path
from typing import Final

CACHE_PARTS: Final = ("", "b", "h", "o", "tmp", "z")


def zig_environment(zig: Path, global_cache: Path) -> dict[str, str]:
    return {
        "PATH": os.environ.get("PATH", os.defpath),
        "ZIG_LIB_DIR": str(zig.with_name("lib")),
        "ZIG_GLOBAL_CACHE_DIR": str(global_cache),
        "NO_COLOR": "1",
    }


def shared_cache() -> Path | None:
    """The first usable place for what Zig compiles once for all programs. Zig's usual ones come first."""
    for variable, below in (
        ("ZIG_GLOBAL_CACHE_DIR", ""),
        ("XDG_CACHE_HOME", "zig"),
        ("HOME", ".cache/zig"),
        ("ZAP_CACHE_DIR", "zig"),
    ):
        base = os.environ.get(variable, "")
        if base and (variable == "ZAP_CACHE_DIR" or os.path.isabs(base)) and _is_usable(Path(base, below)):
            return Path(base, below).absolute()
    return None


def _is_usable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    parts = [folder / name for name in CACHE_PARTS if os.path.lexists(folder / name)]
    return all(os.path.isdir(part) and os.access(part, os.R_OK | os.W_OK | os.X_OK) for part in parts)
