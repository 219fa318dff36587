"""Parsing one statement that is in no function, as in a doctest or at the REPL."""

from msgspec.structs import replace

from queries.diagnostics import Diagnostic
from queries.syntax import nodes
from queries.syntax.cursor import ParseError
from queries.syntax.declarations import DEFINERS
from queries.syntax.invisible import invisible_error, invisible_offsets
from queries.syntax.lexer import Tokens
from queries.syntax.parser import Parser


class _StatementParser(Parser):
    def at_declaration(self) -> bool:
        is_keyword = self.kind in (*DEFINERS, "defmodule", "defstruct") or bool(self._soft_keyword(0))
        return is_keyword or (self.kind == "@" and self._defines_constant())

    def only_statement(self) -> tuple[nodes.Statement, tuple[Diagnostic, ...]]:
        self._start_item(self.firsts[0])
        self.base = 0
        try:
            found = self.statement()
            if self.kind != "eof":
                self.unexpected("the end of the line")
        except ParseError as error:
            self._report(error)
            found = nodes.Invalid(0)
        return found, self._all_diagnostics()


def is_declaration(text: str) -> bool:
    """Whether the text starts as one. A macro call may give declarations too."""
    return _StatementParser("", Tokens(text)).at_declaration()


def parse_statement(file: str, item: str, text: str) -> tuple[nodes.Statement, tuple[Diagnostic, ...]]:
    """Spans count from the start of `text`, which is that of `item`."""
    tokens = Tokens(text)
    statement, found = _StatementParser(file, tokens).only_statement()
    if offsets := invisible_offsets(tokens):
        found = (invisible_error(file, text, offsets),)
    # `zap fmt` does not rewrite such a statement, so the hint that it would is dropped.
    return statement, tuple(replace(each, place=replace(each.place, item=item), hint="", fixes=()) for each in found)
