"""Parsing a section: the text from one declaration of a module up to the next.

Sections are parsed apart, so a mistake in one cannot hide another, and an edit parses only the one that it touched.
"""

import re
from functools import lru_cache
from typing import Final

from msgspec.structs import replace

from cache.record import Record
from queries.syntax import nodes as n
from queries.syntax.cursor import ParseError, Problem
from queries.syntax.declarations import DeclarationParser
from queries.syntax.lexer import CLOSERS, DECLARATION, Tokens

_REMEMBERED_SECTIONS: Final = 20_000


class Section(Record, frozen=True):
    """Offsets count from the start of the section."""

    items: tuple[tuple[n.Item, int, int], ...]  # Each with its start and end.
    problems: tuple[Problem, ...]
    length: int  # Up to the next section, or to the `end` of the module.
    first_space: int | None  # The first line that is indented with a space, and with a tab.
    first_tab: int | None
    open_ended: bool  # Whether a string may run on past the text that was given.


def parse_section(source: str, start: int, indent: int, margin: int, module_indent: int) -> Section:
    """`indent` is that of the first line, and `margin` the one that the items of this module should have."""
    boundary = _boundary(max(indent, margin)).search(source, start)
    section = _remembered(source[start : boundary.end() if boundary else None], indent, margin, module_indent)
    if section.open_ended and boundary:  # What looked like the next declaration may be inside a string.
        return _parse(source, start, indent, margin, module_indent)
    return section


@lru_cache(maxsize=64)
def _boundary(margin: int) -> re.Pattern[str]:
    return re.compile(rf"\n[ \t]{{0,{margin}}}+(?={DECLARATION})")


@lru_cache(maxsize=_REMEMBERED_SECTIONS)
def _remembered(text: str, indent: int, margin: int, module_indent: int) -> Section:
    return _parse(text, 0, indent, margin, module_indent)


def _parse(source: str, start: int, indent: int, margin: int, module_indent: int) -> Section:
    tokens = Tokens(source, start, max(indent, margin))
    section = _SectionParser(tokens, indent, module_indent).section(start, margin)
    if tokens.has_long_string and (section.problems or section.open_ended):
        # A lost quote pairs up with the next one, far away. Blame the string that it left open.
        tokens = Tokens(source, start, max(indent, margin), long_strings=False)
        return _SectionParser(tokens, indent, module_indent).section(start, margin)
    return section


class _SectionParser(DeclarationParser):
    def section(self, origin: int, margin: int) -> Section:
        kinds, items = self.kinds, []
        while kinds[self.at] not in ("eof", "defmodule") and not (kinds[self.at] == "end" and self.module_indent >= 0):
            first, indent = self.at, self.indent
            self.base, self.floor, self.salvage = self.starts[first], indent, None
            item: n.Item | None
            try:
                item = self._item()
                if indent != margin:
                    message = "this declaration must line up with the others"
                    self.problems.append(self.problem(first, message, f"put it in column {margin + 1}", "layout"))
            except ParseError as error:
                item = self._recover(first, indent, error.problem)
            if item:
                items.append((item, self.base - origin, self.ends[self.at - 1] - origin))
            self.indent = len(self.take())
        problems = tuple(replace(each, start=each.start - origin, end=each.end - origin) for each in self.problems)
        lines = [(self.texts[at], self.ends[at] - origin) for at in range(self.at) if kinds[at] == "line"]
        space, tab = (next((offset for text, offset in lines if blank in text), None) for blank in " \t")
        return Section(tuple(items), problems, self.starts[self.at] - origin, space, tab, "bad" in kinds)

    def _item(self) -> n.Item:
        first = self.at
        item: n.Item
        if self.at_declaration():
            item = self.declaration()
        else:
            if self.kinds[first] == "end":
                self.fail("this `end` has nothing to close")
            call = self.expression() if self.kinds[first] in ("name", "Upper", "intrinsic") else None
            if not isinstance(call, n.Call):
                self.at = first
                self.unexpected("a declaration", "statements belong in a function, such as `def main() do`")
            item = n.MacroCall(call.span, call)
        if self.kinds[self.at] != "line":
            self.salvage = item
            self.unexpected("the end of the line")
        return item

    def _recover(self, first: int, indent: int, problem: Problem) -> n.Item | None:
        """Reports the problem, and moves to the line break after the broken item."""
        kinds, failed_at = self.kinds, self.at
        unclosed = [at for at in range(first, failed_at) if kinds[at] in CLOSERS and at not in self.partners]
        at_line_edge = "line" in (kinds[failed_at], kinds[failed_at - 1]) or kinds[failed_at] in ("do", "=")
        if unclosed and at_line_edge and problem.code != "limit" and kinds[failed_at] != "bad":
            opener = kinds[unclosed[-1]]
            problem = self.problem(unclosed[-1], f"this `{opener}` is never closed", f"add `{CLOSERS[opener]}`")
        self.problems.append(problem)
        at, in_block = first, False
        while kinds[at + 1] != "eof":
            if kinds[at] == "line" and len(self.texts[at]) <= indent:
                if kinds[at + 1] == "end":
                    if len(self.texts[at]) <= self.module_indent < indent:
                        break
                    in_block = False
                elif not in_block and at >= failed_at and kinds[at + 1] in ("name", "Upper", "intrinsic"):
                    break
            in_block |= kinds[at] == "do"
            at += 1
        self.at, self.depth, self.owed_ends = at, 0, 0
        self.bracketed = self.in_head = self.quoting = False
        return self.salvage
