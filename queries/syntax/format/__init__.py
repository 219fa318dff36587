"""The formatter: one canonical style, printed from the tree, with every comment kept."""

import re

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.syntax.format.blocks import Formatter
from queries.syntax.format.documents import render
from queries.syntax.format.source import Source
from queries.syntax.parser import is_habit, parse_text

_POSITIONS = ("span", "name_span")


class SyntaxErrors(Exception):
    """The text does not parse, so it cannot be formatted."""

    def __init__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        self.diagnostics = diagnostics


def format_source(text: str, file: str = "") -> str:
    """`text` has LF line ends, and so has the result. One-line forms that the parser understood become blocks."""
    parsed = parse_text(file, text)
    if not all(map(is_habit, parsed.diagnostics)):
        raise SyntaxErrors(parsed.diagnostics)
    formatted = render(Formatter(Source(text), parsed).file()).lstrip("\n")
    formatted += "\n" if formatted else ""
    if formatted != text:  # A fault of ours must never reach a user's file.
        again = parse_text(file, formatted)
        if again.diagnostics or shape(again.modules) != shape(parsed.modules):
            raise AssertionError(f"formatting would have changed the meaning of {file or 'this text'}")
    return formatted


def mend_habits(text: str, start: int, end: int) -> str | None:
    """The declaration between the offsets, formatted at its own indentation. None if that cannot be done."""
    margin = text[text.rfind("\n", 0, start) + 1 : start]
    keyword = "defmodule" if text.startswith("defstruct", start) else "defprotocol"  # There a `def` needs no body.
    opening, closing = (f"{keyword} M do\n", "\nend") if margin else ("", "")
    alone = f"{opening}{margin}{text[start:end]}{closing}"
    try:
        formatted = format_source(alone).removeprefix(opening).removesuffix(f"{closing}\n")
    except SyntaxErrors:
        return None
    step = "\t" if re.search(r"^\t", text, re.MULTILINE) else "  "

    def indentation(blanks: re.Match[str]) -> str:
        width = max(0, len(blanks[0]) - 2 * bool(margin))
        return margin + (step * -(-width // 2) if step == "\t" else " " * width)

    mended = re.sub(r"^ +", indentation, formatted, flags=re.MULTILINE)
    before, after = parse_text("", alone), parse_text("", opening + mended + closing)
    return None if after.diagnostics or shape(before.modules) != shape(after.modules) else mended.lstrip()


def shape(tree: object) -> object:
    """The tree without its positions."""
    if isinstance(tree, tuple):
        return [shape(each) for each in tree]
    if isinstance(tree, Record):
        return type(tree), [shape(getattr(tree, name)) for name in tree.__struct_fields__ if name not in _POSITIONS]
    return tree
