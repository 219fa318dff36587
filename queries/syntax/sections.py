"""Parsing a module one declaration at a time, so that an edit parses only the declaration that it touched.

Each section is parsed as if it were alone in the module. If none has an error, their items are those of the file.
A cut in the wrong place, such as inside a string, gives some section an error. Then the file is parsed whole, unless
the parser is seen to recover below that section. The implementations that follow the module are one more section.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, pairwise
from operator import itemgetter
from typing import Final, NamedTuple

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.lexer import Tokens
from queries.syntax.parser import Parsed, parse_text

_Placed = tuple[int, nodes.Item]  # With its offset in the file.
_CACHED_SECTIONS: Final = 4096
_CACHED_FILES: Final = 1 << 15
_BLANK_LINES: Final = r"(?>(?:[ \t]*+(?:#.*+)?\n)*)"
_OPENING: Final = re.compile(rf"{_BLANK_LINES}(def(?:module|protocol) [\w.(), :+]+ do\n){_BLANK_LINES}([ \t]++)")
_PLAIN_HEADER: Final = re.compile(rf"{_BLANK_LINES}def(?:module|protocol) ((?:[A-Z]\w*\.)*[A-Z]\w*) do\n", re.ASCII)
_CLOSING: Final = re.compile(rf"\nend(?:\n{_BLANK_LINES}(?=defimpl )|\n?{_BLANK_LINES}\Z)")


def only_module_name(text: str) -> str | None:
    """What parsing would find, if the text starts with a plain header and has no other."""
    header = _PLAIN_HEADER.match(text)
    return header[1] if header and text.count("defmodule") + text.count("defprotocol") == 1 else None


def parse_file(file: str, text: str) -> Parsed:
    """Parsing by sections costs 50% more at first, so it starts when a file is parsed for the second time."""
    return parse_by_sections(file, text) if next(_earlier_parses(file)) else parse_text(file, text)


@lru_cache(maxsize=_CACHED_FILES)
def _earlier_parses(_file: str) -> Iterator[int]:
    return count()


def parse_by_sections(file: str, text: str) -> Parsed:
    """Always equal to `parse_text(file, text)`."""
    return _parse_sections(file, text) or parse_text(file, text)


@lru_cache(maxsize=_CACHED_SECTIONS)
def _parse_section(header: str, section: str) -> Parsed:
    return parse_text("", f"{header}{section}end")


@lru_cache(maxsize=_CACHED_SECTIONS)
def _parse_rest(text: str) -> Parsed:
    return parse_text("", text)


class _Section(NamedTuple):
    start: int
    stop: int
    parsed: Parsed
    header: str

    @property
    def is_clean(self) -> bool:
        return not self.parsed.diagnostics and len(self.parsed.modules) == 1

    def placed_items(self) -> list[_Placed]:
        return _placed_items(self.parsed, self.start - len(self.header))


def _placed_items(parsed: Parsed, shift: int = 0) -> list[_Placed]:
    """Without a protocol's declaration, which each section repeats."""
    module = parsed.modules[0]
    return [(shift + parsed.offsets[item.item], item) for item in module.items if item.item != module.item]


def _parse_sections(file: str, text: str) -> Parsed | None:
    opening = _OPENING.match(text)
    closing = _CLOSING.search(text, opening.end()) if opening else None
    if not opening or not closing:
        return None
    header, first, end = opening[1], opening.start(2), closing.start() + 1
    starts = re.compile(rf"\n(?={opening[2]}(?:pure )?(?:export )?def\w* )").finditer(text, first, end)
    sections = [
        _Section(start, stop, _parse_section(header, text[start:stop]), header)
        for start, stop in pairwise([first, *(cut.end() for cut in starts), end])
    ]
    is_clean, has_rest = all(section.is_clean for section in sections), closing.end() < len(text)
    if (has_rest or not is_clean) and "\t" in text and Tokens(text).mixed_indentation is not None:
        return None
    if not is_clean:
        return _parse_around_error(file, text, sections)
    rest = _parse_rest(text[closing.end() :]) if has_rest else Parsed((), {}, ())
    if rest.diagnostics:
        return None
    module = sections[0].parsed.modules[0]
    offsets = {module.item: opening.start(1)} | {item: closing.end() + at for item, at in rest.offsets.items()}
    placed = [each for section in sections for each in section.placed_items()]
    return _with_items(Parsed((module, *rest.modules), offsets, ()), placed)


def _parse_around_error(file: str, text: str, sections: list[_Section]) -> Parsed | None:
    """Parses the file with blanks for the clean sections, but for the first and the one below the error.

    If that one comes out as it does alone, the parser has recovered, and would read those after it the same too.
    """
    faulty, *others = (index for index, section in enumerate(sections) if not section.is_clean)
    skipped = sections[1:faulty] + sections[faulty + 2 :]
    if others or not skipped:
        return None
    if "error" in Tokens(text[sections[faulty].start : sections[faulty].stop]).kinds:
        return None  # A string that is left open may close any number of sections below.
    for start, stop, _, _ in skipped:
        text = text[:start] + ("\n" * text.count("\n", start, stop)).rjust(stop - start) + text[stop:]
    parsed = parse_text(file, text)
    placed = _placed_items(parsed)
    for below in sections[faulty + 1 : faulty + 2]:
        found = [(at, replace(item, item="")) for at, item in placed if below.start <= at]
        if found != [(at, replace(item, item="")) for at, item in below.placed_items()]:
            return None
    placed += (each for section in skipped for each in section.placed_items())
    return _with_items(parsed, sorted(placed, key=itemgetter(0)))


def _with_items(parsed: Parsed, placed: list[_Placed]) -> Parsed | None:
    """Gives the first module these items, and numbers those that are namesakes."""
    module, *rest = parsed.modules
    if any(each.name for each in rest):
        return None
    items = [item for item in module.items if item.item == module.item]
    offsets, seen = {module.item: parsed.offsets[module.item]}, Counter[str]()
    for offset, item in placed:
        label = item.item.rpartition("#")[0]
        seen[label] += 1
        name = f"{label}#{seen[label]}"
        if name != item.item and isinstance(item, nodes.Implementation):
            return None  # The names of its clauses would change too.
        offsets[name] = offset
        items.append(item if name == item.item else replace(item, item=name))
    offsets |= {item.item: parsed.offsets[item.item] for each in rest for item in each.items}
    return Parsed((replace(module, items=tuple(items)), *rest), offsets, parsed.diagnostics)
