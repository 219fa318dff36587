"""The standard library as files that an editor can open. Part of its source is generated, so these are copies."""

import os
from functools import cache
from pathlib import Path

from xxhash import xxh3_64_hexdigest

from queries.ids import library_base_name, library_file_id
from queries.library import library_files
from zapd.folders import user_cache


@cache
def _version() -> str:
    return xxh3_64_hexdigest("".join(library_files().values()).encode())


def library_copy(file: str) -> str:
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
