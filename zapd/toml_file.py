"""Reading a TOML file that people edit, with the line of each key for messages."""

import re
import stat
import tomllib
from pathlib import Path
from typing import Any, Final, Literal

from queries.spelling import name_character
from queries.syntax.files import decode_source
from zapd.problems import FileProblem, ManifestError

_HEADER_OR_KEY: Final = re.compile(r"\s*(?:\[+(?P<table>[^]]*)\]|(?P<key>[^#=]*)=)")


class TomlFile:
    """Raises `ManifestError` if the file is not TOML. `file` is its name in messages."""

    noun = "manifest"
    max_bytes = 1 << 18

    def __init__(self, path: Path, file: str) -> None:
        self.file = file
        self._lines: list[str] = []
        self.tables = self._parse(self._read(path))

    def problem(self, severity: Literal["error", "warning"], line: int, message: str) -> FileProblem:
        return FileProblem(severity, "manifest", message, self.file, line, "".join(self._lines[line - 1 : line]))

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

    def line_of_string(self, text: str, *path: str) -> int:
        """Where one string is in the list under a key, or else the key's line."""
        first = self.line_of(*path)
        lines = enumerate(self._lines[first - 1 :], first)
        return next((n for n, line in lines if re.match(rf"""[^#]*["']{re.escape(text)}["']""", line)), first)

    def _read(self, path: Path) -> str:
        try:
            status = path.stat()
            if not stat.S_ISREG(status.st_mode) or status.st_size > self.max_bytes:
                raise self.error(1, f"The {self.noun} must be a plain file of at most {self.max_bytes >> 10} KiB.")
            data = path.read_bytes()
        except OSError as error:
            raise self.error(1, f"The {self.noun} cannot be read: {error.strerror}.") from None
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
            raise self.error(1, f"The {self.noun} is nested too deeply.") from None
        except ValueError as error:
            at = re.search(r"line (\d+)", str(error))
            line = int(at[1]) if at else text.rstrip().count("\n") + 1
            written = "".join(self._lines[line - 1 : line]).replace("\t", " ")
            odd = [c for c in written if not c.isprintable() or c in "“”‘’"]
            cause = f" This line holds {name_character(odd[0])}." if odd else ""
            raise self.error(line, f"The {self.noun} is not valid TOML: {error}.{cause}") from None
