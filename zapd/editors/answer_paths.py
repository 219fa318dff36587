"""Between the ids of files outside the project and the paths at which an editor can open them."""

import os
import re
from collections.abc import Callable
from typing import Any, Final

from queries.ids import PackageId, file_id
from queries.library import library_files
from zapd.editors.library_copies import library_copy
from zapd.packages.package import Package

_IN_A_LISTING: Final = re.compile(r"(?:^|(?<=  # ))[\w-]+:[^:\n]+\.z[ai]p(?=:\d)", re.MULTILINE)


def _replace_files(answer: dict[str, Any], path_of: Callable[[str], str]) -> dict[str, Any]:
    pending = [answer]
    for part in pending:
        if isinstance(file := part.get("file"), str) and ":" in file:
            part["file"] = path_of(file)
        for value in part.values():
            if isinstance(value, dict):
                pending.append(value)
            elif isinstance(value, list) and value and isinstance(value[0], dict):
                pending += value
    if "locations" in answer or "overloads" in answer:
        answer["text"] = _IN_A_LISTING.sub(lambda found: path_of(found[0]), answer["text"])
    return answer


def with_library_paths(answer: dict[str, Any]) -> dict[str, Any]:
    return _replace_files(answer, lambda file: library_copy(file) if file in library_files() else file)


def dependency_path(file: str, dependencies: list[Package]) -> str:
    """Any other file keeps its id. A dependency's manifest has an id too."""
    name, _, path = file.partition(":")
    root = next((package.root for package in dependencies if package.name == name), None)
    return os.path.join(root, path) if root else file


def with_dependency_paths(answer: dict[str, Any], dependencies: list[Package]) -> dict[str, Any]:
    return _replace_files(answer, lambda file: dependency_path(file, dependencies)) if dependencies else answer


def dependency_file(path: str, dependencies: list[Package]) -> str | None:
    """The id of a dependency's source."""
    for package in dependencies if os.path.isabs(path) and "\0" not in path else ():
        relative = os.path.relpath(path, package.root)
        if relative.startswith("lib/"):
            return file_id(PackageId(package.name), relative)
    return None
