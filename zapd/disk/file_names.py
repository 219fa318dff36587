"""Which names are sources, and why one that looks like a source is not."""

import os
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Final

from zapd.protocol import MANIFESTS, SOURCE_FOLDERS, SOURCE_SUFFIXES, misnamed_manifest, printable_path

MAX_FOLDERS_SEARCHED: Final = 50  # A `Lib/` may be another language's, and huge.


def is_hidden(name: str) -> bool:
    return name[0] in ".#" or not name.isprintable()


def _looks_like_source(name: str) -> bool:
    return name[0] not in ".#" and name.lower().rstrip().removesuffix(".txt").endswith(SOURCE_SUFFIXES[0])


def _holds_sources(folder: str) -> bool:
    return any(any(map(_looks_like_source, files)) for _, _, files in islice(os.walk(folder), MAX_FOLDERS_SEARCHED))


def why_ignored(path: str) -> str | None:
    """For an entry of a source folder that was probably meant to be compiled, the reason that it is not."""
    name = os.path.basename(path)
    if name.isprintable():
        if not name.endswith(SOURCE_SUFFIXES) and _looks_like_source(name) and os.path.isfile(path):
            return "a source's name ends in `.zap`, in lower case"
    elif _looks_like_source(name) or (name[0] not in ".#" and _holds_sources(path)):
        is_utf8 = not any("\udc80" <= character <= "\udcff" for character in name)
        return "its name holds an invisible character" if is_utf8 else "its name is not valid UTF-8"
    return None


def misnamed_folders(root: Path) -> Iterator[tuple[str, str]]:
    """Each folder of sources such as `Lib/`, where the file system tells it from `lib/`, and why it is ignored."""
    with suppress(OSError):
        for name in os.listdir(root):
            if (proper := name.lower()) != name and proper in SOURCE_FOLDERS:
                is_same = (root / proper).exists() and (root / proper).samefile(root / name)
                if not is_same and _holds_sources(f"{root}/{name}"):
                    yield name, f"the folder must be named `{proper}`, in lower case"


def why_a_script(script: Path) -> str | None:
    """For a file that only a misspelt name keeps out of a project, what that name is."""
    for folder in script.parents:
        if folder.name.lower() in SOURCE_FOLDERS:
            if any((folder.parent / name).exists() for name in MANIFESTS):
                return f"its folder is named `{folder.name}`, not `{folder.name.lower()}`"
            if manifest := misnamed_manifest(str(folder.parent)):
                return f"the manifest is named `{printable_path(os.path.basename(manifest))}`, not `{MANIFESTS[0]}`"
    return None


def linked_paths(root: str) -> dict[str, str]:
    """The name in the project of each link under its source folders, by the real path that it leads to."""
    links: dict[str, str] = {}
    pending, visited = list(SOURCE_FOLDERS), {root, *map(str, Path(root).parents)}
    for name in pending:
        path = os.path.join(root, name)
        if (real := os.path.realpath(path)) not in visited:
            visited.add(real)
            if os.path.islink(path):
                links[real] = name
            with suppress(OSError), os.scandir(path) as entries:
                inner = (entry.name for entry in entries if entry.is_symlink() or entry.is_dir())
                pending += sorted(f"{name}/{entry}" for entry in inner if not is_hidden(entry))
    return links


def name_through(links: dict[str, str], path: str) -> str | None:
    """The name that one of a project's `linked_paths` gives to a file outside it."""
    real = Path(os.path.realpath(path))
    for linked in (real, *real.parents):
        if name := links.get(str(linked)):
            return str(name / real.relative_to(linked))
    return None
