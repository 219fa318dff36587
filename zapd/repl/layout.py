"""What half-typed text leaves open: whether an entry needs more lines, and how far to indent them."""

from typing import Final, NamedTuple

from queries.syntax.cursor import CLOSERS, OPENERS
from queries.syntax.lexer import UNCLOSED_STRING, Tokens

INDENT: Final = 2
_NEED_AN_OPERAND: Final = frozenset(
    {"+", "-", "*", "/", "<>", "++", "..", "//", "|>", "|", "and", "or", "||", "==", "!=", "<", "<=", ">", ">="}
    | {"=", ",", "::", "<-"}
)
_AFTER_A_VARIABLE: Final = (_NEED_AN_OPERAND - {"-"}) | {*CLOSERS, ".", ":", "do"}


class Opener(NamedTuple):
    is_block: bool  # Otherwise it is a bracket.
    margin: int  # That of its line.


class Unclosed(NamedTuple):
    openers: list[Opener]
    quote: str  # The delimiter of a string that has no end yet.
    last: str  # The kind of the last token.

    @property
    def needs_more(self) -> bool:
        return bool(self.openers or self.quote) or self.needs_operand

    @property
    def needs_operand(self) -> bool:
        return self.last in _NEED_AN_OPERAND or self.last in OPENERS

    @property
    def in_block(self) -> bool:
        return any(opener.is_block for opener in self.openers)


def unclosed(text: str) -> Unclosed:
    tokens, margin, last = Tokens(text), 0, ""
    openers: list[Opener] = []
    for at, kind in enumerate(tokens.kinds[: tokens.kinds.index("eof")]):
        margin, following = margin if tokens.firsts[at] < 0 else tokens.firsts[at], tokens.kinds[at + 1]
        if kind == "error" and tokens.texts[at] == UNCLOSED_STRING:
            return Unclosed(openers, text[tokens.starts[at] : tokens.ends[at]].removeprefix("~S"), last)
        is_keyword = last != "." and following != ":"
        opens_lambda = kind == "name" and tokens.texts[at] == "fn" and following not in _AFTER_A_VARIABLE
        if kind in OPENERS or (is_keyword and (kind == "do" or opens_lambda)):
            openers.append(Opener(kind not in OPENERS, margin))
        elif kind in CLOSERS:
            while openers and openers.pop().is_block:
                pass  # The block has lost its `end`, which the parser will report.
        elif kind == "end" and is_keyword and openers and openers[-1].is_block:
            openers.pop()
        last = kind
    return Unclosed(openers, "", last)


def margin_of(line: str) -> int:
    return len(line) - len(line.lstrip())


def starts_with_closer(line: str) -> bool:
    return Tokens(line).kinds[0] in ("end", "else", *CLOSERS)


def aligned(above: str, line: str) -> str:
    """Moves a closer under its opener, and a clause's head under those of the other clauses."""
    before = unclosed(above)
    if before.quote or not before.openers:
        return line
    if starts_with_closer(line):
        return " " * before.openers[-1].margin + line.lstrip()
    after = unclosed(above + line)
    if after.last == "->" and after.openers == before.openers:
        return " " * (before.openers[-1].margin + INDENT) + line.lstrip()
    return line


def next_margin(text: str) -> int:
    """For the line that follows the text."""
    above, _, line = text.rpartition("\n")
    before, after = unclosed(above), unclosed(text)
    if after.quote:
        return 0
    if len(after.openers) > len(before.openers) or after.last in ("->", "else", "do"):
        return margin_of(line) + INDENT
    return margin_of(line) or INDENT * after.needs_operand
