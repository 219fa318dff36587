"""The [c] table of a manifest. It holds only paths inside its package and names of libraries, and so no flags."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Final, NamedTuple

from queries.spelling import closest
from zapd.disk.manifest import manifest_name
from zapd.disk.toml_file import TomlFile
from zapd.problems import FileProblem

KEYS: Final = ("sources", "include", "libraries")
_LIBRARY_NAME: Final = re.compile(r"[A-Za-z0-9_][A-Za-z0-9_.+-]*")
_LIBRARY_FILE: Final = re.compile(r"(?:-l|lib)?(.*?)(?:\.a|\.so[.\d]*|\.dylib)?")


class Entry(NamedTuple):
    """One string of a list, and the manifest's line that it is on."""

    text: str
    place: FileProblem

    def error(self, code: str, message: str, *notes: str) -> FileProblem:
        return self.place._replace(code=code, message=message, notes=notes)


class CTable(NamedTuple):
    root: Path
    prefix: str  # It goes before the names of the package's files in messages.
    sources: tuple[Entry, ...]
    include: tuple[Entry, ...]
    libraries: tuple[Entry, ...]


def read_table(manifest: TomlFile, root: Path) -> tuple[CTable, list[FileProblem]]:
    """What is wrong in it is left out. Whether its paths exist is for `path_problem` to say."""
    table, problems = manifest.tables["c"], []
    for key in table.keys() - set(KEYS):
        close = closest(key, KEYS)
        advice = f"Did you mean `{close}`?" if close else f"Its keys are {', '.join(KEYS)}, and it takes no flags."
        message = f"[c] has no key `{key}`, so it is ignored. {advice}"
        problems.append(manifest.problem("warning", manifest.line_of("c", key), message))

    def entries(key: str, mistake_in: Callable[[str], str]) -> tuple[Entry, ...]:
        listed, found = table.get(key, []), dict[str, Entry]()
        if not isinstance(listed, list) or not all(isinstance(text, str) for text in listed):
            problems.append(manifest.problem("error", manifest.line_of("c", key), f"`{key}` is a list of strings."))
            return ()
        for text in listed:
            place = manifest.problem("error", manifest.line_of_string(text, "c", key), mistake_in(text))
            if place.message:
                problems.append(place)
            else:
                found.setdefault(os.path.normpath(text), Entry(os.path.normpath(text), place))
        return tuple(found.values())

    lists = entries("sources", _source_mistake), entries("include", _path_mistake), entries("libraries", _name_mistake)
    prefix = manifest.file.removesuffix(manifest_name(root))
    return CTable(root, prefix, *lists), sorted(problems, key=lambda problem: (problem.line, problem.message))


def _path_mistake(path: str) -> str:
    parts = os.path.normpath(path).split("/")
    if not path or not path.isprintable() or "\\" in path:
        return f"{path!r} is not a path. Write its folders with `/`."
    if os.path.isabs(path) or parts[0] == "..":
        return f"`{path}` is outside the project. A path in [c] is relative to the manifest, and stays below it."
    if any(part.startswith(("-", "@")) for part in parts):  # A C compiler reads more flags from a file named by `@`.
        return f"`{path}` looks like a flag, and [c] takes none. No name in a path may start with `-` or `@`."
    return ""


def _source_mistake(path: str) -> str:
    if "*" in path:
        return f"`{path}` is a pattern. List each source by its name."
    return _path_mistake(path) or f"`{path}` is not a C source, whose name ends with `.c`." * (not path.endswith(".c"))


def _name_mistake(name: str) -> str:
    if _LIBRARY_NAME.fullmatch(name) and not re.search(r"\.(a|so[.\d]*|dylib)$", name):
        return ""
    bare = _LIBRARY_FILE.fullmatch(os.path.basename(name))
    example = bare[1] if bare and _LIBRARY_NAME.fullmatch(bare[1]) else "sqlite3"
    return f'`{name}` is not the name of a library. Write it with no flag, path or ending, as in "{example}".'


def path_problem(table: CTable, entry: Entry, is_folder: bool) -> FileProblem | None:
    path = table.root / entry.text
    if not Path(os.path.realpath(path)).is_relative_to(os.path.realpath(table.root)):
        return entry.error("manifest", f"`{entry.text}` leads outside the project, through a link.")
    if not (os.path.isdir(path) if is_folder else os.path.isfile(path)):
        return entry.error("manifest", f"There is no {'folder' if is_folder else 'file'} `{entry.text}`.")
    return None
