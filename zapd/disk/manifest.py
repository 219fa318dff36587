"""Reading `zap.toml`: its [project] table, and warnings about the keys that no reader knows."""

import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any, Final

from queries.inputs import Settings
from queries.spelling import closest
from zapd.disk.toml_file import TomlFile
from zapd.folders import RESERVED_NAMES
from zapd.problems import ManifestError
from zapd.protocol import MANIFESTS

MAX_NAME_LENGTH: Final = 200
MAX_WARNINGS: Final = 20
NAME: Final = re.compile(r"[A-Za-z0-9_-]+")
KNOWN_TABLES: Final = ("project", "dependencies", "c")  # Each but the first has a reader in a file of its own.
PROJECT_KEYS: Final = ("name", "version", "main")


def manifest_name(root: Path) -> str:
    return next((name for name in MANIFESTS if os.path.lexists(root / name)), MANIFESTS[0])


class Manifest(TomlFile):
    """`prefix` goes before the file's name in messages. `warnings` has one for each key that is ignored."""

    def __init__(self, root: Path, prefix: str = "", data: bytes | None = None) -> None:
        name = manifest_name(root)
        super().__init__(root / name, prefix + name, data)
        unknown = islice(_unknown_keys(self.tables), MAX_WARNINGS)
        self.warnings = [self.problem("warning", self.line_of(*path), message) for path, message in unknown]
        self.settings = self._read_settings()

    @property
    def version(self) -> str | None:
        written = self.tables["project"].get("version")
        return written if isinstance(written, str) else None

    def _read_settings(self) -> Settings:
        project = self.tables.get("project")
        if not isinstance(project, dict) or "name" not in project:
            message = 'The manifest needs a [project] table with a line such as name = "my_app".'
            for cause in self.warnings:
                if "`name`" in cause.message or "mean [project]" in cause.message:
                    raise self.error(cause.line, f"{message} {cause.message}")
            raise self.error(1, message)

        def bad_value(key: str, message: str) -> ManifestError:
            return self.error(self.line_of("project", key), message)

        name, main = project["name"], project.get("main", "")
        if not isinstance(name, str) or not NAME.fullmatch(name):
            raise bad_value("name", "A project's name is a string of ASCII letters, digits, `_` and `-`.")
        if len(name) > MAX_NAME_LENGTH:
            raise bad_value(
                "name", f"A project's name has at most {MAX_NAME_LENGTH} characters, since it names the binary."
            )
        if name.lower() in RESERVED_NAMES:
            raise bad_value("name", f"A project cannot be named `{name}`: the compiler keeps build/{name} for itself.")
        if not isinstance(main, str):
            raise bad_value("main", '`main` is the name of a module, such as "MyApp.Cli".')
        return Settings(name, main, False)


def _unknown_keys(tables: dict[str, Any]) -> Iterator[tuple[tuple[str, ...], str]]:
    """The path of each key that the compiler ignores, and a message about it."""
    known = f"The known tables are {', '.join(f'[{name}]' for name in KNOWN_TABLES)}."
    for name, value in tables.items():
        if name == "project":
            for key in value if isinstance(value, dict) else ():
                if key not in PROJECT_KEYS:
                    close = closest(key.lower(), PROJECT_KEYS) if key.lower() not in PROJECT_KEYS else key.lower()
                    advice = f"Did you mean `{close}`?" if close else f"Its keys are {', '.join(PROJECT_KEYS)}."
                    yield (name, key), f"[project] has no key `{key}`, so it is ignored. {advice}"
        elif isinstance(value, dict):
            if name in KNOWN_TABLES:
                continue
            if "name" in value and "project" not in tables:
                advice = "Did you mean [project]?"
            elif close := closest(name, KNOWN_TABLES):
                advice = f"Did you mean [{close}]?"
            else:
                advice = "`main` belongs under [project]." if "main" in value else known
            yield (name,), f"The table [{name}] is unknown, so it is ignored. {advice}"
        elif name in KNOWN_TABLES:
            yield (name,), f"`{name}` is ignored, since it is not a table. Write the line [{name}] above its keys."
        elif name in PROJECT_KEYS:
            yield (name,), f"`{name}` is ignored here. Move it below the line [project]."
        else:
            close = closest(name, PROJECT_KEYS)
            advice = f"Did you mean `{close}`, under [project]?" if close else known
            yield (name,), f"The key `{name}` is unknown, so it is ignored. {advice}"
