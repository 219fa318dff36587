"""Reading a TOML file that people edit, with the line of each key for messages."""

import re
import stat
import tomllib
from pathlib import Path
from typing import Any, Final, Literal

from queries.spelling import name_character
from queries.syntax.files import decode_source
from zapd.packages.urls import without_credentials
from zapd.problems import FileProblem, ManifestError

MAX_EXCERPT: Final = 4000
_HEADER_OR_KEY: Final = re.compile(r"\s*+(?:\[++(?P<table>[^]]*+)\]|(?P<key>[^#=]*+)=)")
_CONFLICT_MARK: Final = re.compile(r"<{7}|={7}|>{7}")


class TomlFile:
    """Raises `ManifestError` if the file is not TOML. `file` is its name in messages, which never show a password."""

    noun = "manifest"
    code = "manifest"
    max_bytes = 1 << 18
    remedy = ""  # For a file that is not TOML.
    conflict_remedy = "Keep the lines that you want, and delete the marks."

    def __init__(self, path: Path, file: str, data: bytes | None = None) -> None:
        """`data` takes the place of what is on disk."""
        self.file = file
        self._lines: list[str] = []
        self.data = self._read(path) if data is None else data
        self.tables = self._parse(self._decode(self.data))

    def problem(self, severity: Literal["error", "warning"], line: int, message: str) -> FileProblem:
        excerpt = without_credentials("".join(self._lines[line - 1 : line])[:MAX_EXCERPT])
        return FileProblem(severity, self.code, without_credentials(message), self.file, line, excerpt)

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

    def _not_plain(self) -> ManifestError:
        return self.error(1, f"The {self.noun} must be a plain file of at most {self.max_bytes >> 10} KiB.")

    def _read(self, path: Path) -> bytes:
        try:
            if not stat.S_ISREG(path.stat().st_mode):
                raise self._not_plain()
            with path.open("rb") as file:
                return file.read(self.max_bytes + 1)
        except OSError as error:
            raise self.error(1, f"The {self.noun} cannot be read: {error.strerror}.") from None

    def _decode(self, data: bytes) -> str:
        if len(data) > self.max_bytes:
            raise self._not_plain()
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
            for number, written in enumerate(self._lines, 1):
                if _CONFLICT_MARK.match(written):
                    message = f"The {self.noun} has the marks of a merge conflict. {self.conflict_remedy}"
                    raise self.error(number, message) from None
            at = re.search(r"line (\d+)", str(error))
            line = int(at[1]) if at else text.rstrip().count("\n") + 1
            written = "".join(self._lines[line - 1 : line]).replace("\t", " ")
            odd = [c for c in written if not c.isprintable() or c in "“”‘’"]
            cause = f" This line holds {name_character(odd[0])}." if odd else ""
            raise self.error(line, f"The {self.noun} is not valid TOML: {error}.{cause}{self.remedy}") from None
