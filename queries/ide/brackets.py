"""Finding the unclosed brackets in text that may be malformed, where the lexer would give only an error."""

import re
from dataclasses import dataclass
from typing import Final

from queries.syntax.lexer import CHARACTER, REGEX

# A raw string or a regex is one piece if it is closed. So is a `fn`'s head, whose commas part no arguments.
_CODE_PIECE: Final = re.compile(
    rf'{CHARACTER}|{REGEX}|<<|>>|~S"""(?s:.*?)"""|~S"(?!"")[^"\n]*"|fn [\w, ]+->|"""|#\{{|\w+|\n|\S', re.ASCII
)
_TEXT_PIECE: Final = re.compile(r'\\.|"""|#\{|\w+|\n|\S')
_CLOSERS: Final = {"(": ")", "[": "]", "{": "}", "#{": "}", "<<": ">>", '"': '"', '"""': '"""'}


@dataclass(slots=True)
class Bracket:
    """An opening bracket, string quote or comment. A line end closes a comment."""

    closer: str
    offset: int
    commas: int = 0


def _scan(text: str, start: int, end: int) -> tuple[list[Bracket], int]:
    stack: list[Bracket] = []
    code_end = position = start
    while True:
        closer = stack[-1].closer if stack else ""
        found = (_TEXT_PIECE if closer in ('"', '"""', "\n") else _CODE_PIECE).search(text, position, end)
        if found is None:
            return stack, code_end
        piece, position = found[0], found.end()
        if piece == closer or (piece == "\n" and closer == '"'):
            stack.pop()
        elif closer == "\n":
            continue
        elif closer.startswith('"'):
            stack += [Bracket("}", found.start())] * (piece == "#{")
        elif piece[0] == "#":
            stack.append(Bracket("\n", found.start()))
            continue
        elif piece in _CLOSERS:
            stack.append(Bracket(_CLOSERS[piece], found.start()))
        elif piece == "," and stack:
            stack[-1].commas += 1
        code_end = code_end if piece == "\n" else found.end()


def open_brackets(text: str, start: int, end: int) -> tuple[list[Bracket], int]:
    """The brackets left open between the offsets, outermost first, and the offset where the code ends."""
    stack, code_end = _scan(text, start, end)
    return [bracket for bracket in stack if bracket.closer != "\n"], code_end


def is_in_text(text: str, offset: int) -> bool:
    """Whether the offset is in a comment, or in a string outside its interpolations."""
    start = 0 if '"""' in text[:offset] else text.rfind("\n", 0, offset) + 1
    return any(bracket.closer[0] in '"\n' for bracket in _scan(text, start, offset)[0][-1:])
