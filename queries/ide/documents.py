"""The files as one client sees them: its unsaved text over the disk's, repaired where it is half typed."""

from __future__ import annotations

from bisect import bisect_right
from codecs import BOM_UTF8
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from itertools import accumulate
from typing import Any, Final

from cache import Database
from cache.overlay import overlay
from queries.ide.doctests import has_malformed_example
from queries.ide.syntax_repair import HOLE, Draft, repair
from queries.ids import is_library_file, package_of_file
from queries.inputs import dependency_files, program_files, source_bytes, source_files
from queries.library import library_files
from queries.places import Place
from queries.syntax.files import MAX_FILE_BYTES, decode_source, offsets, syntax_diagnostics

Answer = dict[str, Any]
# What a column counts, as a codec and the bytes of one unit.
ENCODINGS: Final = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Refusal(Exception):
    """The question has no answer, for a reason that the user should be told."""


class Document:
    """`text` is what the user wrote, and `draft` is what the queries read. Offsets are the draft's."""

    def __init__(self, file: str, text: str, encoding: str, has_bom: bool = False) -> None:
        self.file = file
        self.text = text
        self.draft = Draft(text)
        self._codec, self._unit = ENCODINGS[encoding]
        # `text` has no byte order mark, but an editor that sent one counts it in the first line's columns.
        self._bom_units = has_bom * len("\ufeff".encode(self._codec)) // self._unit

    @cached_property
    def lines(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.text.split("\n")), initial=0))

    def offset(self, line: int, column: int) -> int:
        """A position past the end of its line, or of the file, means that end."""
        if line >= len(self.lines):
            return self.draft.from_original(len(self.text))
        start, column = self.lines[line - 1], max(1, column - self._bom_units * (line == 1))
        units = self.text[start : self.lines[line] - 1].encode(self._codec)[: (column - 1) * self._unit]
        return self.draft.from_original(start + len(units.decode(self._codec, "ignore")))

    def position(self, offset: int) -> tuple[int, int]:
        offset = min(self.draft.to_original(offset), len(self.text))
        line = bisect_right(self.lines, offset)
        units = len(self.text[self.lines[line - 1] : offset].encode(self._codec)) // self._unit
        return line, units + self._bom_units * (line == 1) + 1

    def range(self, start: int, end: int) -> Answer:
        (line, column), (end_line, end_column) = self.position(start), self.position(end)
        return {"file": self.file, "line": line, "column": column, "end_line": end_line, "end_column": end_column}

    def is_written(self, start: int, end: int) -> bool:
        """False for text that syntax repair inserted."""
        return self.draft.to_original(start) < self.draft.to_original(end)


class Sources:
    def __init__(self, db: Database, buffers: Mapping[str, str], encoding: str = "utf-32") -> None:
        self.db = db
        self._encoding = encoding
        self._layer = overlay(db)
        self._buffers = {file: text.encode(errors="replace") for file, text in buffers.items()}
        self._drafts: dict[str, bytes | None] = {}  # Replacement texts; None for a file that a rename moves.
        self._documents: dict[str, Document] = {}
        self._repaired: set[str] = set()
        self._is_shown = False

    def show(self) -> Database:
        """Sets these texts in the overlay. This is lazy, so that a text awaiting repair is never parsed."""
        if not self._is_shown:
            texts = self._buffers | self._drafts
            files: tuple[str, ...] = self._layer.beneath(source_files, ())
            if any(data is None or file not in files for file, data in texts.items()):
                files = tuple(sorted(file for file in {*files, *texts} if texts.get(file, b"") is not None))
            inputs = {(source_bytes, (file,)): data for file, data in texts.items()}
            self._layer.show({**inputs, (source_files, ()): files})
            self._is_shown = True
        return self.db

    def has(self, file: str) -> bool:
        if file in self._buffers or file in self._layer.beneath(source_files, ()) or file in library_files():
            return True
        return file in self._layer.beneath(dependency_files, (package_of_file(file),))

    def _bytes(self, file: str) -> bytes:
        return self._buffers[file] if file in self._buffers else self._layer.beneath(source_bytes, (file,)) or b""

    def document(self, file: str) -> Document:
        if file not in self._documents:
            text = library_files()[file] if is_library_file(file) else decode_source(self._bytes(file))
            has_bom = self._buffers.get(file, b"").startswith(BOM_UTF8)
            self._documents[file] = Document(file, text, self._encoding, has_bom)
        return self._documents[file]

    def repaired(self, file: str, hole_at: int | None = None, hole: str = HOLE) -> Document:
        """Makes the queries read this file repaired. A hole is a placeholder for a name about to be typed."""
        document = self.document(file)
        wanted = hole_at is not None or file not in self._repaired
        if wanted and not package_of_file(file) and len(self._bytes(file)) <= MAX_FILE_BYTES:
            self._repaired.add(file)
            draft = Draft(document.text)
            if hole_at is not None or not self._is_shown or self._is_malformed(file):
                document.draft = repair(draft if hole_at is None else draft.insert(hole_at, hole))
            if document.draft.text != document.text:
                self._drafts[file], self._is_shown = document.draft.text.encode(), False
        self.show()
        return document

    def _is_malformed(self, file: str) -> bool:
        return bool(syntax_diagnostics(self.db, file)) or has_malformed_example(self.db, file)

    def texts(self, with_dependencies: bool = False) -> dict[str, str]:
        """Of the project's files, as they are written."""
        files = program_files(self.show()) if with_dependencies else source_files(self.show())
        return {file: self.document(file).text for file in files}

    @contextmanager
    def with_edits(self, texts: Mapping[str, str | None]) -> Iterator[Database]:
        """The database as it would be after an edit."""
        before = self._drafts
        self._drafts = before | {file: None if text is None else text.encode() for file, text in texts.items()}
        self._is_shown = False
        try:
            yield self.show()
        finally:
            self._drafts, self._is_shown = before, False
            self.show()

    def range(self, place: Place) -> Answer:
        return self.document(place.file).range(*offsets(self.show(), place))
