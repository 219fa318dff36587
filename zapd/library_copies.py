"""The standard library as files that an editor can open. Part of its source is generated, so these are copies."""

import os
import re
from functools import cache
from pathlib import Path
from typing import Any

from xxhash import xxh3_64_hexdigest

from queries.ids import LIBRARY_PREFIX, library_base_name, library_file_id
from queries.library import library_files
from zapd.folders import user_cache

_IN_A_LISTING = re.compile(rf"(?:^|(?<=  # )){LIBRARY_PREFIX}\w+\.zap(?=:\d)", re.MULTILINE)


@cache
def _version() -> str:
    return xxh3_64_hexdigest("".join(library_files().values()).encode())


def _copy(file: str) -> str:
    path = user_cache() / "library" / _version() / library_base_name(file)
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(library_files()[file], encoding="utf-8")
        draft.chmod(0o444)
        draft.replace(path)
    return str(path)


def library_file(path: str) -> str | None:
    """The name that the compiler has for a copy."""
    file = library_file_id(os.path.basename(path))
    return file if Path(path).parts[-3:-1] == ("library", _version()) and file in library_files() else None


def copy_paths(answer: dict[str, Any]) -> dict[str, Any]:
    """Names the copies wherever an answer names a file of the library."""
    pending = [answer]
    for part in pending:
        if part.get("file") in library_files():
            part["file"] = _copy(part["file"])
        for value in part.values():
            if isinstance(value, dict):
                pending.append(value)
            elif isinstance(value, list) and value and isinstance(value[0], dict):
                pending += value
    if "locations" in answer or "overloads" in answer:
        answer["text"] = _IN_A_LISTING.sub(lambda found: _copy(found[0]), answer["text"])
    return answer
