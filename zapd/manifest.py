"""Reading `zap.toml`."""

import os
import re
import stat
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Final, Literal

from queries.inputs import Settings
from queries.spelling import closest, name_character
from queries.syntax.files import decode_source
from zapd.folders import RESERVED_NAMES
from zapd.problems import FileProblem
from zapd.protocol import MANIFESTS

MAX_MANIFEST_BYTES: Final = 1 << 18
MAX_NAME_LENGTH: Final = 200
MAX_WARNINGS: Final = 20
PROJECT_KEYS: Final = ("name", "version", "main")
_HEADER_OR_KEY: Final = re.compile(r"\s*(?:\[+(?P<table>[^]]*)\]|(?P<key>[^#=]*)=)")


class ManifestError(Exception):
    def __init__(self, problem: FileProblem) -> None:
        self.problem = problem


def manifest_name(root: Path) -> str:
    return next((name for name in MANIFESTS if os.path.lexists(root / name)), MANIFESTS[0])


class _Manifest:
    def __init__(self, root: Path) -> None:
        self._file = manifest_name(root)
        self._lines: list[str] = []
        self.tables = self._parse(self._read(root / self._file))

    def problem(self, severity: Literal["error", "warning"], line: int, message: str) -> FileProblem:
        return FileProblem(severity, "manifest", message, self._file, line, "".join(self._lines[line - 1 : line]))

    def error(self, line: int, message: str) -> ManifestError:
        return ManifestError(self.problem("error", line, message))

    def line_of(self, *path: str) -> int:
        """Where a dotted key is written, or else its table. `tomllib` keeps no positions."""
        table: tuple[str, ...] = ()
        for number, line in enumerate(self._lines, 1):
            if found := _HEADER_OR_KEY.match(line):
                parts = tuple(part.strip(" \t\"'") for part in (found["table"] or found["key"] or "").split("."))
                table, written = (parts, parts) if found["table"] else (table, table + parts)
                if written[: len(path)] == path:
                    return number
        return self.line_of(*path[:-1]) if path else 1

    def _read(self, path: Path) -> str:
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode) or status.st_size > MAX_MANIFEST_BYTES:
                raise self.error(1, f"The manifest must be a plain file of at most {MAX_MANIFEST_BYTES >> 10} KiB.")
            data = path.read_bytes()
        except OSError as error:
            raise self.error(1, f"The manifest cannot be read: {error.strerror}.") from None
        try:
            text = decode_source(data, "strict")
        except UnicodeDecodeError:
            line = decode_source(data).partition("\ufffd")[0].count("\n") + 1
            raise self.error(line, "This is not valid UTF-8 text. Save the file as UTF-8.") from None
        if "\0" in text[:4]:
            raise self.error(1, "This is UTF-32, or UTF-16 with no byte order mark. Save the file as UTF-8.")
        return text

    def _parse(self, text: str) -> dict[str, Any]:
        self._lines = text.split("\n")
        try:
            return tomllib.loads(text)
        except RecursionError:
            raise self.error(1, "The manifest is nested too deeply.") from None
        except ValueError as error:
            at = re.search(r"line (\d+)", str(error))
            line = int(at[1]) if at else text.rstrip().count("\n") + 1
            written = "".join(self._lines[line - 1 : line]).replace("\t", " ")
            odd = [c for c in written if not c.isprintable() or c in "“”‘’"]
            cause = f" This line holds {name_character(odd[0])}." if odd else ""
            raise self.error(line, f"The manifest is not valid TOML: {error}.{cause}") from None


def _unknown_keys(tables: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], str]]:
    """The path of each key that the compiler ignores, and a message about it."""
    for name, value in tables.items():
        if name == "project":
            for key in value if isinstance(value, dict) else ():
                if key not in PROJECT_KEYS:
                    close = closest(key.lower(), PROJECT_KEYS) if key.lower() not in PROJECT_KEYS else key.lower()
                    advice = f"Did you mean `{close}`?" if close else f"Its keys are {', '.join(PROJECT_KEYS)}."
                    yield (name, key), f"[project] has no key `{key}`, so it is ignored. {advice}"
        elif isinstance(value, dict):
            if closest(name, ["project"]) or "name" in value and "project" not in tables:
                advice = "Did you mean [project]?"
            else:
                advice = "`main` belongs under [project]." if "main" in value else "The only table is [project]."
            yield (name,), f"The table [{name}] is unknown, so it is ignored. {advice}"
        elif name in PROJECT_KEYS:
            yield (name,), f"`{name}` is ignored here. Move it below the line [project]."
        else:
            close = closest(name, PROJECT_KEYS)
            advice = f"Did you mean `{close}`, under [project]?" if close else "The only table is [project]."
            yield (name,), f"The key `{name}` is unknown, so it is ignored. {advice}"


def read_manifest(root: Path) -> tuple[Settings, list[FileProblem]]:
    """The settings, and a warning for each key that is ignored."""
    manifest = _Manifest(root)
    unknown = list(_unknown_keys(manifest.tables))[:MAX_WARNINGS]
    warnings = [manifest.problem("warning", manifest.line_of(*path), message) for path, message in unknown]
    project = manifest.tables.get("project")
    if not isinstance(project, dict) or "name" not in project:
        message = 'The manifest needs a [project] table with a line such as name = "my_app".'
        for cause in warnings:
            if "`name`" in cause.message or "mean [project]" in cause.message:
                raise manifest.error(cause.line, f"{message} {cause.message}")
        raise manifest.error(1, message)

    def bad_value(key: str, message: str) -> ManifestError:
        return manifest.error(manifest.line_of("project", key), message)

    name, main = project["name"], project.get("main", "")
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z0-9_-]+", name):
        raise bad_value("name", "A project's name is a string of ASCII letters, digits, `_` and `-`.")
    if len(name) > MAX_NAME_LENGTH:
        raise bad_value(
            "name", f"A project's name has at most {MAX_NAME_LENGTH} characters, since it names the binary."
        )
    if name.lower() in RESERVED_NAMES:
        raise bad_value("name", f"A project cannot be named `{name}`: the compiler keeps build/{name} for itself.")
    if not isinstance(main, str):
        raise bad_value("main", '`main` is the name of a module, such as "MyApp.Cli".')
    return Settings(name, main, False), warnings
