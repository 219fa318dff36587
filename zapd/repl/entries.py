"""Cutting piped or pasted lines into entries, each of which is one statement, declaration or command."""

import re
from collections import deque
from collections.abc import Iterator
from textwrap import dedent
from typing import Final, Protocol

from queries.primitives.encoding import repaired
from queries.primitives.system import standard_input
from queries.syntax.lexer import Tokens
from queries.syntax.parser import parse_text
from queries.syntax.statements import is_declaration, parse_statement
from zapd.repl.layout import margin_of, starts_with_closer, unclosed

_CONTINUATION: Final = re.compile(r"\s*(?:\||do\s*$)")


class _Lines(Protocol):
    def next_line(self) -> str | None: ...

    def peek(self) -> str:
        """Some of the text ahead, if any has arrived. It does not wait."""


class _PastedLines:
    def __init__(self, text: str) -> None:
        self._lines = deque(text.split("\n"))

    def next_line(self) -> str | None:
        return self._lines.popleft() if self._lines else None

    def peek(self) -> str:
        return f"{self._lines[0]}\n" if self._lines else ""


def has_code(text: str) -> bool:
    return Tokens(text).kinds[0] != "eof"


class _Entries:
    """It takes no line beyond a well-formed statement, so that the statement can read the next from standard input."""

    def __init__(self, lines: _Lines) -> None:
        self._lines = lines
        self._put_back: deque[str] = deque()

    def _next_line(self) -> str | None:
        line = self._put_back.popleft() if self._put_back else self._lines.next_line()
        return line and repaired(line)

    def _peek(self) -> str:
        return f"{self._put_back[0]}\n" if self._put_back else self._lines.peek()

    def batches(self) -> Iterator[list[str]]:
        """Declarations that arrive together are in one batch, since they may need one another."""
        batch: list[str] = []
        while (entry := self._next_entry()) is not None:
            if has_code(entry):
                batch.append(entry)
            if batch and not (is_declaration(batch[-1]) and self._peek()):
                yield batch
                batch = []
        if batch:
            yield batch

    def _next_entry(self) -> str | None:
        """With the comment directly above it."""
        comments = []
        while (line := self._next_line()) is not None and line.lstrip().startswith("#"):
            comments.append(line)
        if line is None:
            return None
        text = dedent("\n".join(self._with_continuation(line))).rstrip()
        return "\n".join([*map(str.lstrip, comments), text]) if is_declaration(text) else text

    def _with_continuation(self, first: str) -> list[str]:
        lines, left = [first], unclosed(first)
        doubtful = None  # The first line that was taken, and that could be an entry of its own.
        while (left.needs_more or self._is_continued(lines)) and (line := self._next_line()) is not None:
            is_at_margin = has_code(line) and margin_of(line) <= margin_of(first)
            if is_at_margin and not starts_with_closer(line) and not _CONTINUATION.match(line):
                if not left.quote and _is_abandoned(lines, line):
                    self._put_back.appendleft(line)
                    break
                if not left.in_block and left.quote != '"""':
                    doubtful = doubtful or len(lines)
            lines.append(line)
            # No indented line can end a block, and scanning a long module for each of them would be quadratic.
            if is_at_margin or not left.in_block or left.quote or '"""' in line:
                left = unclosed("\n".join(lines))
        if doubtful and _has_syntax_error(lines):
            self._put_back.extendleft(reversed(lines[doubtful:]))
            del lines[doubtful:]
        return lines

    def _is_continued(self, lines: list[str]) -> bool:
        """Whether the next line goes on with an entry that could end here."""
        following = self._peek().partition("\n")[0] if has_code(lines[0]) else ""
        is_deeper = has_code(following) and margin_of(following) > margin_of(lines[0])
        return bool(_CONTINUATION.match(following)) or (is_deeper and _has_syntax_error(lines))


def _has_syntax_error(lines: list[str]) -> bool:
    text = dedent("\n".join(lines))
    return bool(parse_text("", text).diagnostics if is_declaration(text) else parse_statement("", "", text)[1])


def _is_abandoned(lines: list[str], following: str) -> bool:
    """Whether a line at the margin starts a new entry, and leaves these without their `end` or their bracket."""
    left = unclosed("\n".join(lines))
    if left.quote:
        return False
    if left.in_block:
        return any(margin_of(line) > margin_of(lines[0]) for line in lines if line.strip())
    return is_declaration(following) or not left.needs_operand


def piped_batches() -> Iterator[list[str]]:
    return _Entries(standard_input()).batches()


def pasted_batches(text: str) -> Iterator[list[str]]:
    return _Entries(_PastedLines(text)).batches()
