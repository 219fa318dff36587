"""An open document's text."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Final

from lsprotocol import types as lsp

# The protocol ends a line only at LF, CRLF and CR. `str.splitlines`, which pygls uses, also does at U+2028 and others.
_LINE: Final = re.compile(r"[^\r\n]*(?:\r\n|\r|\n|\Z)")


@dataclass
class Buffer:
    text: str
    version: int

    def apply(self, change: lsp.TextDocumentContentChangeEvent, encoding: str) -> None:
        if isinstance(change, lsp.TextDocumentContentChangePartial):
            lines = _LINE.findall(self.text)
            start, end = sorted(_offset(lines, at, encoding) for at in (change.range.start, change.range.end))
            self.text = self.text[:start] + change.text + self.text[end:]
        else:
            self.text = change.text

    @property
    def line_end(self) -> str:
        found = re.search(r"\r\n?|\n", self.text)
        return found[0] if found else "\n"


def _code_units(character: str, encoding: str) -> int:
    if encoding == "utf-8":
        return len(character.encode(errors="surrogatepass"))
    return 2 if encoding == "utf-16" and character > "\uffff" else 1


def _offset(lines: list[str], position: lsp.Position, encoding: str) -> int:
    """A position past the end of its line, or of the text, means that end."""
    offset, units = sum(map(len, lines[: position.line])), 0
    for character in "".join(lines[position.line : position.line + 1]).rstrip("\r\n"):
        if units >= position.character:
            break
        offset, units = offset + 1, units + _code_units(character, encoding)
    return offset
