"""Reading a manifest's [dependencies]. What passes here cannot be an option for git, or a path out of a checkout."""

import posixpath
import re
from typing import Any, Final, NamedTuple

from queries.ids import LIBRARY
from queries.spelling import closest
from zapd.disk.manifest import MAX_WARNINGS, NAME, Manifest
from zapd.packages.sources import REFERENCE_KINDS, GitSource, PathSource, Source
from zapd.packages.urls import why_refused
from zapd.problems import FileProblem, ManifestError

TABLE: Final = "dependencies"
KEYS: Final = ("path", "git", *REFERENCE_KINDS, "subdir")
MAX_DEPENDENCIES: Final = 500
MAX_VALUE_LENGTH: Final = 2000
_EXAMPLES: Final = '{ path = "../folder" } or { git = "URL", tag = "v1.0" }'
# The rules of `git check-ref-format`, and no leading dash.
_BAD_REFERENCE: Final = re.compile(r"^[-./]|[./]$|\.\.|//|/\.|\.lock(/|$)|@\{|^@$|[ ~^:?*\[\\]")


class Dependency(NamedTuple):
    name: str
    source: Source
    manifest: Manifest

    def problem(self, message: str, key: str = "") -> FileProblem:
        return _error(self.manifest, self.name, message, key).problem


def _error(manifest: Manifest, name: str, message: str, key: str = "") -> ManifestError:
    return manifest.error(manifest.line_of(TABLE, name, key), message)


def why_not_a_reference(kind: str, text: str) -> str:
    if kind == "rev":
        is_hash = re.fullmatch(r"[0-9a-fA-F]{4,64}", text)
        return "" if is_hash else "`rev` is a commit's hash, in 4 to 64 hexadecimal digits. For a name, use `tag`."
    return f"No {kind} can be named `{text}`." if _BAD_REFERENCE.search(text) else ""


def inner_folder(base: str, path: str) -> str | None:
    """Joins two paths in a repository, whose top is the empty one. None if that leaves the repository."""
    joined = posixpath.normpath(posixpath.join(base, path))
    return None if joined.partition("/")[0] in ("", "..") else "" if joined == "." else joined


def _read_source(manifest: Manifest, name: str, entry: dict[str, Any]) -> Source:
    def error(message: str, key: str = "") -> ManifestError:
        return _error(manifest, name, message, key)

    if not NAME.fullmatch(name):
        raise error("A package's name is made of ASCII letters, digits, `_` and `-`.")
    if name == LIBRARY:
        raise error(f"A dependency cannot be named `{name}`, which means the standard library.")
    for key, value in entry.items():
        if key not in KEYS and (meant := closest(key.lower(), KEYS) or key.lower()) in KEYS:
            raise error(f"A dependency has no key `{key}`. Did you mean `{meant}`?", key)
        if key in KEYS and not (isinstance(value, str) and 0 < len(value) <= MAX_VALUE_LENGTH and value.isprintable()):
            raise error(f"`{key}` must be one line of text in quotes, and not empty.", key)
    if ("path" in entry) == ("git" in entry):
        raise error(f"`{name}` needs exactly one of `path` and `git`, as in {_EXAMPLES}.")
    kinds = [kind for kind in REFERENCE_KINDS if kind in entry]
    if "path" in entry:
        if stray := next((key for key in (*kinds, "subdir") if key in entry), ""):
            raise error(f"`{stray}` goes with `git`, and not with `path`.", stray)
        return PathSource(entry["path"])
    if len(kinds) > 1:
        raise error(f"`{name}` has both `{kinds[0]}` and `{kinds[1]}`. Keep one.", kinds[1])
    if reason := why_refused(entry["git"]):
        raise error(f"`{entry['git']}` cannot be a repository's address: {reason}.", "git")
    kind = kinds[0] if kinds else ""
    if kind and (reason := why_not_a_reference(kind, entry[kind])):
        raise error(reason, kind)
    if (subdir := inner_folder("", entry.get("subdir", "."))) is None:
        raise error("`subdir` must be a folder inside the repository.", "subdir")
    return GitSource(entry["git"], kind, entry[kind] if kind else "", subdir)


def _names_a_source(entry: object) -> bool:
    return isinstance(entry, dict) and not entry.keys().isdisjoint(KEYS)


def _entries(manifest: Manifest) -> dict[str, Any]:
    table = manifest.tables.get(TABLE)
    return table if isinstance(table, dict) else {}


def read_dependencies(manifest: Manifest) -> list[Dependency]:
    """Sorted by name. Raises `ManifestError` for the first that is wrong."""
    entries = {name: entry for name, entry in _entries(manifest).items() if _names_a_source(entry)}
    if len(entries) > MAX_DEPENDENCIES:
        raise manifest.error(manifest.line_of(TABLE), f"A package has at most {MAX_DEPENDENCIES} dependencies.")
    found = {name: Dependency(name, _read_source(manifest, name, entry), manifest) for name, entry in entries.items()}
    return [found[name] for name in sorted(found)]


def ignored_entries(manifest: Manifest) -> list[FileProblem]:
    """Warnings. An entry such as `json = "1.0"` was harmless before there were dependencies, so it still is."""
    found: list[tuple[tuple[str, ...], str]] = []
    for name, entry in _entries(manifest).items():
        if _names_a_source(entry):
            unknown = (key for key in entry if key not in KEYS)
            found += [((name, key), f"A dependency has no key `{key}`, so it is ignored.") for key in unknown]
        else:
            found.append(((name,), f"`{name}` is ignored, since there is no registry. Give its source: {_EXAMPLES}."))
    return [manifest.problem("warning", manifest.line_of(TABLE, *path), text) for path, text in found[:MAX_WARNINGS]]
