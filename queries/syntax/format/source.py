"""What the tree leaves out, read from the text: comments, blank lines, and how literals were spelled."""

import re
from bisect import bisect_left
from collections import deque
from typing import Final

from queries.places import span_end, span_start
from queries.syntax import nodes
from queries.syntax.cursor import CLOSERS, OPENERS
from queries.syntax.format.documents import Break, Comment, Document, Indent
from queries.syntax.lexer import Tokens

_COMMENT: Final = re.compile("#.*")


class Source:
    """Comments are consumed in order. Each is printed at the first line break at or after its position."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.base = 0  # Where the current item starts.
        self.comments: deque[tuple[int, str]] = deque()
        self._tokens = tokens = Tokens(text)
        self._closers: dict[int, int] = {}
        brackets: list[int] = []
        previous = strings = 0
        for index, (kind, start) in enumerate(zip(tokens.kinds, tokens.starts)):
            if not strings:  # A string is copied whole, with any comments in its holes.
                self.comments += ((each.start(), each[0].rstrip()) for each in _COMMENT.finditer(text, previous, start))
            previous = tokens.ends[index]
            strings += (kind == "quote") - (kind == "unquote")
            if kind in OPENERS:
                brackets.append(index)
            elif kind in CLOSERS:
                self._closers[brackets.pop()] = start

    def start(self, node: nodes.Node) -> int:
        while subject := piped_subject(node):
            node = subject
        return self.base + span_start(node.span)

    def end(self, node: nodes.Node) -> int:
        return self.base + span_end(node.span)

    def spelling(self, node: nodes.Node) -> str:
        return self.text[self.start(node) : self.end(node)]

    def string(self, node: nodes.Node) -> Document:
        """The lines of a long string move with its closing quotes, whose indentation is not part of its value."""
        first, *rest = self.spelling(node).split("\n")
        if not rest:
            return first
        width = len(rest[-1]) - 3
        if rest[-1].strip() != '"""':
            return "\n".join([first, *rest])
        lines: list[Document] = [[Break.HARD, line[:width].lstrip(" \t") + line[width:]] for line in rest]
        return [first, Indent(lines, by=0, anchored=True)]

    def next_token(self, offset: int, skip: int = 0) -> int:
        return self._tokens.starts[bisect_left(self._tokens.starts, offset) + skip]

    def closer(self, offset: int) -> int:
        """Where the first bracket that opens at or after `offset` closes."""
        index = bisect_left(self._tokens.starts, offset)
        while index not in self._closers:
            index += 1
        return self._closers[index]

    def starts_line(self, offset: int) -> bool:
        return not self._line_before(offset).strip()

    def has_comment(self, before: int) -> bool:
        return bool(self.comments) and self.comments[0][0] < before

    def _line_before(self, offset: int) -> str:
        return self.text[self.text.rfind("\n", 0, offset) + 1 : offset]

    def _follows_blank_line(self, offset: int) -> bool:
        line_break = self.text.rfind("\n", 0, offset)
        return line_break >= 0 and not self._line_before(line_break).strip()

    def _take_comments(self, before: int, blank: bool | None, column: int = -1) -> tuple[list[Document], bool | None]:
        parts: list[Document] = []
        while self.has_comment(before):
            offset, text = self.comments[0]
            leading = self._line_before(offset)
            if parts or not leading.strip():
                if not leading.strip() and len(leading) <= column:
                    break
                parts.append([Break.HARD] * (1 + (self._follows_blank_line(offset) if blank is None else blank)))
                blank = None
            parts.append(Comment(text))
            self.comments.popleft()
        return parts, blank

    def gap(self, before: int, separator: Break) -> Document:
        """The break in front of a part of an expression, with the comments that stand there."""
        return [self._take_comments(before, False)[0], Break.HARD] if self.has_comment(before) else separator

    def new_line(self, before: int, blank: bool | None) -> Document:
        """The break in front of a statement. `blank` asks for a blank line, or for none; None keeps what is there."""
        comments, blank = self._take_comments(before, blank)
        return [comments, [Break.HARD] * (1 + (self._follows_blank_line(before) if blank is None else blank))]

    def last_comments(self, before: int) -> Document:
        """The comments that end a block or bracket. Before another clause, only those indented further than it."""
        closes = re.compile(r"(end|else)\b|[)\]}]|>>|\Z").match(self.text, before)
        return self._take_comments(before, None, -1 if closes else len(self._line_before(before)))[0]


def piped_subject(node: nodes.Node) -> nodes.Expr | None:
    """What stands before the `|>`, if this is a stage of a pipeline."""
    match node:
        case nodes.Call(piped=True):
            return node.arguments[0]
        case nodes.Unwrap() | nodes.Try():
            return piped_subject(node.operand)
        case nodes.Binary(left=subject) | nodes.Panic(message=subject) | nodes.ProtocolValue(value=subject):
            return subject if span_start(subject.span) < span_start(node.span) else None
    return None
