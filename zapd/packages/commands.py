"""What `zap add`, `remove`, `update` and `deps` do."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Final, NamedTuple

from queries.spelling import closest
from zapd.disk.manifest import Manifest
from zapd.packages.dependencies import TABLE, ignored_entries
from zapd.packages.lock import Pin
from zapd.packages.locking import FetchOptions, Transaction, transaction
from zapd.packages.manifest_editing import with_entry
from zapd.packages.sources import REFERENCE_KINDS
from zapd.packages.tree import SHORT_COMMIT, package_json, package_label, package_tree
from zapd.packages.urls import is_relative, relative_url
from zapd.problems import FileProblem, ManifestError, PackageErrors

if TYPE_CHECKING:
    from zapd.protocol import Message


class Outcome(NamedTuple):
    text: str
    details: dict[str, object]  # For the JSON.
    warnings: Sequence[FileProblem] = ()


def _entry(request: Message, root: Path) -> dict[str, str]:
    """A relative path is given from the current folder, and written from the project's."""
    given = {key: request[key] for key in ("folder", "git", *REFERENCE_KINDS, "subdir") if key in request}
    entry = {"path" if key == "folder" else key: value for key, value in given.items()}
    if os.path.realpath(request["cwd"]) != str(root):
        if not os.path.isabs(entry.get("path", "/")):
            entry["path"] = os.path.relpath(os.path.realpath(entry["path"]), root)
        if is_relative(entry.get("git", "/")):
            entry["git"] = relative_url(entry["git"], str(root))
    return entry


def _unknown_name(manifest: Manifest, name: str, known: list[str]) -> ManifestError:
    advice = f" Did you mean `{close}`?" if (close := closest(name, known)) else ""
    return manifest.error(manifest.line_of(TABLE), f"There is no dependency named `{name}`.{advice}")


def _moves(before: Mapping[str, Pin], after: Mapping[str, Pin]) -> list[dict[str, str | None]]:
    """Each pin that was added, moved or dropped."""
    pairs = ((name, before.get(name), after.get(name)) for name in sorted({*before, *after}))
    return [
        {"name": name, "from": old.commit if old else None, "to": new.commit if new else None}
        for name, old, new in pairs
        if old != new
    ]


def _describe_moves(moves: list[dict[str, str | None]]) -> str:
    lines = ""
    for move in moves:
        name, old, new = move["name"], (move["from"] or "")[:SHORT_COMMIT], (move["to"] or "")[:SHORT_COMMIT]
        if old and new:
            lines += f"Moved {name} from {old} to {new}.\n"
        else:
            lines += f"Locked {name} at {new}.\n" if new else f"Unlocked {name}.\n"
    return lines


def _add(change: Transaction, manifest: Manifest, request: Message) -> Outcome:
    name, entry = request["path"], _entry(request, change.root)
    if not all(text.isprintable() for text in (name, *entry.values())):
        raise manifest.error(manifest.line_of(TABLE), "A dependency's name and source must be printable UTF-8 text.")
    edited = Manifest(change.root, data=with_entry(manifest, name, entry))
    found = change.resolve(edited)
    change.commit(found.pins, (change.root / manifest.file, edited.data))
    moves, added = _moves(change.pins, found.pins), next(each for each in found.packages if each.name == name)
    text = f"Added {package_label(added)}.\n" + _describe_moves([move for move in moves if move["name"] != name])
    return Outcome(text, {"added": package_json(added), "changes": moves})


def _remove(change: Transaction, manifest: Manifest, request: Message) -> Outcome:
    """It goes ahead even if other dependencies are broken, or two broken ones could never be removed."""
    name, table = request["path"], manifest.tables.get(TABLE)
    if not isinstance(table, dict) or name not in table:
        raise _unknown_name(manifest, name, list(table) if isinstance(table, dict) else [])
    edited = Manifest(change.root, data=with_entry(manifest, name, None))
    try:
        pins, problems = change.resolve(edited).pins, []
    except PackageErrors as errors:
        pins, problems = dict(change.pins), errors.problems  # The next good build drops those that are unused.
    change.commit(pins, (change.root / manifest.file, edited.data))
    moves = _moves(change.pins, pins)
    text = f"Removed {name}.\n" + _describe_moves([move for move in moves if move["name"] != name])
    return Outcome(text, {"removed": name, "changes": moves}, [each._replace(severity="warning") for each in problems])


def _update(change: Transaction, manifest: Manifest, request: Message) -> Outcome:
    name = request.get("path")
    found = change.resolve(manifest, [name] if name else change.pins)
    named = next((package for package in found.packages[1:] if package.name == name), None)
    if name and not named:
        raise _unknown_name(manifest, name, [package.name for package in found.packages[1:]])
    if named and named.fetched and named.fetched.pinned_as != name:
        found = change.resolve(manifest, [named.fetched.pinned_as])
    change.commit(found.pins)
    moves = _moves(change.pins, found.pins)
    return Outcome(_describe_moves(moves) or "The lock is up to date.\n", {"changes": moves})


def _deps(change: Transaction, manifest: Manifest, _request: Message) -> Outcome:
    found = change.resolve(manifest)
    change.commit(found.pins)
    project, *others = found.packages
    packages = [package_json(package) for package in sorted(others, key=lambda package: package.name)]
    details: dict[str, object] = {"name": project.name, "dependencies": project.dependencies, "packages": packages}
    return Outcome(package_tree(found.packages), details, ignored_entries(manifest))


_COMMANDS: Final[dict[str, Callable[[Transaction, Manifest, Message], Outcome]]] = {
    "add": _add,
    "remove": _remove,
    "update": _update,
    "deps": _deps,
}


def run_command(root: Path, request: Message, options: FetchOptions) -> Outcome:
    """Raises `PackageErrors`, and has then changed neither the manifest nor the lock."""
    with transaction(root, options) as change:
        return _COMMANDS[request["command"]](change, Manifest(root), request)
