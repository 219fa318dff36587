"""Moving through tokens, and the rules of layout."""

from collections.abc import Callable
from typing import NoReturn, TypeVar

from queries.places import SPAN_BITS, Span
from queries.syntax.elixir_hints import hint_for
from queries.syntax.lexer import MAX_NESTING, TOO_DEEP, Tokens

Element = TypeVar("Element")
BLOCK_FORM = "Put the body on indented lines of its own:\n\n    ... do\n      body\n    end"
CLAUSE_FORM = "Put the body on the next line, indented:\n\n    pattern ->\n      body"


class ParseError(Exception):
    def __init__(self, code: str, message: str, start: int, end: int, hint: str) -> None:
        self.code, self.message, self.start, self.end, self.hint = code, message, start, end, hint


class Cursor:
    def __init__(self, tokens: Tokens) -> None:
        self.source = tokens.source
        self.kinds, self.texts, self.firsts = tokens.kinds, tokens.texts, tokens.firsts
        self.starts, self.ends = tokens.starts, tokens.ends
        self.at = 0
        self.kind = self.kinds[0]
        self.base = 0  # Where the current item starts.
        self.indent = 0  # Of the current statement.
        self.opener = -1  # The innermost bracket that is open in this statement.
        self.depth = 0

    def move_to(self, index: int) -> None:
        self.at, self.kind = index, self.kinds[index]

    def advance(self) -> str:
        at = self.at
        if 0 <= self.firsts[at] < self.indent:
            self.fail("This line starts to the left of the statement that it continues.", code="layout")
        self.at = at + 1
        self.kind = self.kinds[at + 1]
        return self.texts[at]

    def accept(self, kind: str) -> bool:
        """Takes this token, unless it starts a new statement."""
        if self.kind != kind or not self.continues():
            return False
        self.advance()
        return True

    def continues(self) -> bool:
        return self.firsts[self.at] < 0 or self.opener >= 0

    def expect(self, kind: str, wanted: str = "") -> str:
        if self.kind != kind:
            self.unexpected(wanted or f"`{kind}`")
        return self.advance()

    def span(self, first: int) -> Span:
        return self.starts[first] - self.base << SPAN_BITS | self.ends[self.at - 1] - self.base

    def fail(self, message: str, hint: str = "", token: int | None = None, code: str = "syntax") -> NoReturn:
        token = self.at if token is None else token
        raise ParseError(code, message, self.starts[token], self.ends[token], hint)

    def unexpected(self, wanted: str) -> NoReturn:
        at, text = self.at, self.texts[self.at]
        if self.kind == "error":
            self.fail(text, code="limit" if text == TOO_DEEP else "syntax")
        line = self.line_start(at)
        new_statement = line > self.opener and self.firsts[line] <= self.indent and (line == at or self.kind == "=")
        if self.opener >= 0 and new_statement:
            self.fail(f"This `{self.texts[self.opener]}` is never closed.", token=self.opener)
        words = [self.texts[each] for each in range(line, at) if self.kinds[each] in ("name", "defstruct")]
        hint = hint_for(self.source, self.starts[at], words)
        ran_on = self.firsts[at] != self.indent or wanted == "`do`" or self.kind in ("def", "defp", "defmacro")
        if self.kind == "eof" or (line == at > 0 and ran_on and not hint):
            self.fail(f"I expected {wanted} after this.", token=max(at - 1, 0))
        if self.kinds[at : at + 3] == [",", "do", ":"]:
            self.fail("Zap has no `, do:` form.", BLOCK_FORM)
        if not hint and words == self.texts[line:at] and len(words) == 1 and self.kind in ("name", "quote", "int"):
            hint = f"A call has parentheses: `{words[0]}(...)`."
        self.fail(f"I expected {wanted} here, but found `{text}`.", hint)

    def line_start(self, token: int) -> int:
        while self.firsts[token] < 0:
            token -= 1
        return token

    def nest(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(TOO_DEEP, "Name some inner parts.", code="limit")

    def open_bracket(self) -> int:
        outer, self.opener = self.opener, self.at
        self.nest()
        self.advance()
        return outer

    def close_bracket(self, closer: str, outer: int) -> None:
        self.expect(closer)
        self.opener = outer
        self.depth -= 1

    def separated(self, element: Callable[[], Element], closer: str) -> tuple[Element, ...]:
        elements = []
        while self.kind != closer:
            elements.append(element())
            if self.kind != ",":
                break
            self.advance()
        return tuple(elements)

    def bracketed(self, element: Callable[[], Element], closer: str) -> tuple[Element, ...]:
        outer = self.open_bracket()
        elements = self.separated(element, closer)
        self.close_bracket(closer, outer)
        return elements

    def lines(self, header: int, line: Callable[[], Element], form: str = BLOCK_FORM) -> tuple[Element, ...]:
        """The indented lines under the construct that begins at the token `header`."""
        indent, margin = self.firsts[self.at], self.firsts[self.line_start(header)]
        if indent < 0:
            self.fail("A body cannot be on the same line as its header.", form)
        if self.kind in ("end", "else", "eof"):
            self.fail("This has no body.", "A body needs at least one line; `nil` will do.", header)
        if indent <= margin:
            self.fail("A body must be indented further than the line that opens it.", code="layout")
        saved = self.indent, self.opener
        self.nest()
        found = []
        while self.firsts[self.at] == indent and self.kind not in ("end", "else", "eof"):
            self.indent, self.opener = indent, -1
            found.append(line())
            if self.firsts[self.at] < 0:
                self.unexpected("the end of the line")
        if self.firsts[self.at] > margin and self.kind not in ("end", "else"):
            deeper = self.firsts[self.at] > indent
            message = "is indented, but nothing opens a block" if deeper else "does not line up with any open block"
            self.fail(f"This line {message}.", code="layout")
        self.indent, self.opener = saved
        self.depth -= 1
        return tuple(found)

    def closes(self, keyword: str, header: int) -> bool:
        """Takes the `else` or `end` of the construct that begins at the token `header`."""
        margin, indent = self.firsts[self.line_start(header)], self.firsts[self.at]
        if self.kind == keyword and indent == margin:
            self.move_to(self.at + 1)
            return True
        outer_end_follows = self.kinds[self.at + 1] == "end" and self.firsts[self.at + 1] >= indent
        if self.kind == keyword and (indent > margin or (keyword == "end" and outer_end_follows)):
            hint = f"It belongs in column {margin + 1}, under the start of the line that opens the block."
            self.fail(f"This `{keyword}` is out of line.", hint, code="layout")
        if keyword == "end":
            if self.texts[self.at] in ("elsif", "elif", "elseif", "rescue", "catch", "after"):
                self.fail(f"Zap has no `{self.texts[self.at]}`.", hint_for(self.source, self.starts[self.at], []))
            self.fail(f"This `{self.texts[header]}` has no `end`.", token=header)
        return False
