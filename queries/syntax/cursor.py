"""Moving through tokens, and the rules of layout."""

from collections.abc import Callable
from typing import Final, NoReturn, TypeVar

from queries.places import SPAN_BITS, Span
from queries.syntax.elixir_hints import hint_for
from queries.syntax.foreign_hints import foreign_hint
from queries.syntax.lexer import MAX_NESTING, TOO_DEEP, Tokens

Element = TypeVar("Element")
BLOCK_FORM = "Put the body on indented lines of its own:\n\n    ... do\n      body\n    end"
CLAUSE_FORM = "Put the body on the next line, indented:\n\n    pattern ->\n      body"
FN_FORM = "A `fn` closes with `end`, before any bracket around it: `List.map(xs, fn x -> x + 1 end)`."
OPENERS: Final = ("(", "[", "{", "%{", "#{", "<<")
CLOSERS: Final = (")", "]", "}", ">>")
_ARGUMENT_STARTS: Final = ("name", "upper", "quote", "int", "float", "atom", "true", "false", "nil")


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
        self.mistakes: list[ParseError] = []  # Those after which parsing went on.
        self.habits: list[ParseError] = []  # Mistakes that were read as they were meant, so the tree is sound.
        self.inline_end = -1  # The token after the last body that was on its header's line.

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

    def at_next_statement(self) -> bool:
        return 0 <= self.firsts[self.at] <= self.indent

    def require_more(self, wanted: str) -> None:
        """Keeps a header that was left unfinished from taking the start of the next declaration."""
        if self.at_next_statement():
            self.fail(f"I expected {wanted} after this.", token=self.at - 1)

    def expect(self, kind: str, wanted: str = "") -> str:
        if self.kind != kind:
            self.unexpected(wanted or f"`{kind}`")
        return self.advance()

    def span(self, first: int) -> Span:
        return self.starts[first] - self.base << SPAN_BITS | self.ends[self.at - 1] - self.base

    def fail(self, message: str, hint: str = "", token: int | None = None, code: str = "syntax") -> NoReturn:
        token = self.at if token is None else token
        raise ParseError(code, message, self.starts[token], self.ends[token], hint)

    def report(self, message: str, hint: str, token: int) -> None:
        self.mistakes.append(ParseError("syntax", message, self.starts[token], self.ends[token], hint))

    def habit(self, message: str, hint: str, token: int) -> None:
        self.habits.append(ParseError("syntax", message, self.starts[token], self.ends[token], hint))

    def touches(self, token: int) -> bool:
        """Whether no space comes before the token."""
        return self.starts[token] == self.ends[token - 1]

    def opens_arguments(self, token: int) -> bool:
        return self.kinds[token] == "(" and self.firsts[token] < 0

    def is_key(self, keyword: str, token: int) -> bool:
        return self.kinds[token] == keyword and self.kinds[token + 1] == ":"

    def unexpected(self, wanted: str) -> NoReturn:
        at, text = self.at, self.texts[self.at]
        if self.kind == "error":
            self.fail(text, code="limit" if text == TOO_DEEP else "syntax")
        line = self.line_start(at)
        new_statement = line > self.opener and self.firsts[line] <= self.indent and (line == at or self.kind == "=")
        if self.opener >= 0 and new_statement:
            self.fail(f"This `{self.texts[self.opener]}` is never closed.", token=self.opener)
        unqualified = (each for each in range(line, at) if self.kinds[each - 1] != ".")
        words = [self.texts[each] for each in unqualified if self.kinds[each] in ("name", "defstruct")]
        hint = foreign_hint(self.source, self.starts[line], self.starts[at])
        hint = hint or hint_for(self.source, self.starts[at], words)
        ran_on = self.firsts[at] != self.indent or wanted == "`do`" or self.kind in ("def", "defp", "defmacro")
        if self.kind == "eof" or (line == at > 0 and ran_on and not hint):
            self.fail(f"I expected {wanted} after this.", token=max(at - 1, 0))
        if self.kinds[at : at + 3] == [",", "do", ":"]:
            self.fail("Zap has no `, do:` form.", BLOCK_FORM)
        if not hint and words == self.texts[line:at] and len(words) == 1 and self.kind in _ARGUMENT_STARTS:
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

    def clause_is_at(self, token: int) -> bool:
        """Whether the head of a clause starts there, rather than a statement."""
        depth = 0
        for index in range(token, len(self.kinds)):
            kind = self.kinds[index]
            ends = (
                kind in (";", "do", "end") or self.texts[index] == "fn" or (index > token and self.firsts[index] >= 0)
            )
            if depth < 0 or (not depth and (ends or kind == "->")):
                return kind == "->"
            depth += (kind in OPENERS) - (kind in CLOSERS)
        return False

    def _inline(self, header: int, line: Callable[[], Element], form: str, clauses: bool) -> tuple[Element, ...]:
        """Reads a body that starts on its header's line, as Elixir would."""
        first, opener, self.opener = self.at, self.opener, -1
        self.nest()
        found = [line()]
        while self.kind == ";" and self.clause_is_at(self.at + 1) == clauses:
            self.advance()
            found.append(line())
        self.habit("A body cannot be on the same line as its header.", form, first)
        self.opener, self.inline_end = opener, self.at
        self.depth -= 1
        deeper = self.firsts[self.at] > self.firsts[self.line_start(header)] and self.kind not in ("end", "else")
        if deeper and self.clause_is_at(self.at) == clauses:
            found += self.lines(header, line, form, clauses)
        return tuple(found)

    def lines(
        self, header: int, line: Callable[[], Element], form: str = BLOCK_FORM, clauses: bool = False
    ) -> tuple[Element, ...]:
        """The indented lines under the construct that begins at the token `header`."""
        indent, margin = self.firsts[self.at], self.firsts[self.line_start(header)]
        if self.kind in ("end", "else", "eof"):
            self.fail("This has no body.", "A body needs at least one line; `nil` will do.", header)
        if indent < 0:
            return self._inline(header, line, form, clauses)
        if indent <= margin:
            self.fail("A body must be indented further than the line that opens it.", code="layout")
        saved = self.indent, self.opener
        self.nest()
        found = []
        while self.firsts[self.at] == indent and self.kind not in ("end", "else", "eof"):
            self.indent, self.opener = indent, -1
            found.append(line())
            if self.firsts[self.at] < 0 and self.kind not in ("end", "else"):
                if self.kind in CLOSERS and self.texts[header] == "fn" and not self._ends_at(self.at + 1, margin):
                    self.fail("This `fn` has no `end`.", FN_FORM, header)
                self.unexpected("the end of the line")
        if self.firsts[self.at] > margin and self.kind not in ("end", "else"):
            deeper = self.firsts[self.at] > indent
            message = "is indented, but nothing opens a block" if deeper else "does not line up with any open block"
            self.fail(f"This line {message}.", code="layout")
        self.indent, self.opener = saved
        self.depth -= 1
        return tuple(found)

    def _ends_at(self, token: int, margin: int) -> bool:
        return self.kinds[token] == "end" and self.firsts[token] == margin

    def closes(self, keyword: str, header: int) -> bool:
        """Takes the `else` or `end` of the construct that begins at the token `header`."""
        margin, indent = self.firsts[self.line_start(header)], self.firsts[self.at]
        if self.kind == keyword and indent == margin:
            self.move_to(self.at + 1)
            return True
        if indent < 0 and self.kind in ("end", "else"):
            if self.inline_end != self.at and self.texts[header] != "fn":
                self.unexpected("the end of the line")
            if self.kind == keyword:
                self.habit(f"This `{keyword}` must start a line.", BLOCK_FORM, self.at)
                self.advance()
                return True
        if self.kinds[self.at : self.at + 2] == ["else", "->"]:
            self.fail("`else` cannot head a clause.", "End a `cond` with `true ->`, and a `case` with `_ ->`.")
        outer_end_follows = self.kinds[self.at + 1] == "end" and self.firsts[self.at + 1] >= indent
        if self.kind == keyword and (indent > margin or (keyword == "end" and outer_end_follows)):
            hint = f"It belongs in column {margin + 1}, under the start of the line that opens the block."
            self.fail(f"This `{keyword}` is out of line.", hint, code="layout")
        if keyword == "end":
            if self.texts[self.at] in ("elsif", "elif", "elseif", "rescue", "catch", "after"):
                self.fail(f"Zap has no `{self.texts[self.at]}`.", hint_for(self.source, self.starts[self.at], []))
            hint = FN_FORM if self.texts[header] == "fn" else ""
            self.fail(f"This `{self.texts[header]}` has no `end`.", hint, header)
        return False
