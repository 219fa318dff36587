"""The formatter: one canonical style, printed from the tree, with every comment kept."""

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.syntax.format.blocks import Formatter
from queries.syntax.format.documents import render
from queries.syntax.format.source import Source
from queries.syntax.parser import parse_text

_POSITIONS = ("span", "name_span")


class SyntaxErrors(Exception):
    """The text does not parse, so it cannot be formatted."""

    def __init__(self, diagnostics: tuple[Diagnostic, ...]) -> None:
        self.diagnostics = diagnostics


def format_source(text: str, file: str = "") -> str:
    """`text` has LF line ends, and so has the result."""
    parsed = parse_text(file, text)
    if parsed.diagnostics:
        raise SyntaxErrors(parsed.diagnostics)
    formatted = render(Formatter(Source(text), parsed).file()).lstrip("\n")
    formatted += "\n" if formatted else ""
    if formatted != text:  # A fault of ours must never reach a user's file.
        again = parse_text(file, formatted)
        if again.diagnostics or shape(again.modules) != shape(parsed.modules):
            raise AssertionError(f"formatting would have changed the meaning of {file or 'this text'}")
    return formatted


def shape(tree: object) -> object:
    """The tree without its positions."""
    if isinstance(tree, tuple):
        return [shape(each) for each in tree]
    if isinstance(tree, Record):
        return type(tree), [shape(getattr(tree, name)) for name in tree.__struct_fields__ if name not in _POSITIONS]
    return tree
