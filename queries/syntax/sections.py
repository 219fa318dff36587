"""Parsing a module one declaration at a time, so that an edit parses only the declaration that it touched.

Each section is parsed as if it were alone in the module. If none has an error, their items are those of the file.
A cut in the wrong place, such as inside a string, gives some section an error; then the file is parsed whole.
The implementations that follow the module are one more section.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import count, pairwise
from typing import Final

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.lexer import Tokens
from queries.syntax.parser import Parsed, parse_text

_CACHED_SECTIONS: Final = 4096
_CACHED_FILES: Final = 1 << 15
_BLANK_LINES: Final = r"(?>(?:[ \t]*+(?:#.*+)?\n)*)"
_OPENING: Final = re.compile(rf"{_BLANK_LINES}(def(?:module|protocol) [\w.(), :+]+ do\n){_BLANK_LINES}([ \t]++)")
_CLOSING: Final = re.compile(rf"\nend(?:\n{_BLANK_LINES}(?=defimpl )|\n?{_BLANK_LINES}\Z)")


def parse_file(file: str, text: str) -> Parsed:
    """Parsing by sections costs 50% more at first, so it starts when a file is parsed for the second time."""
    return parse_by_sections(file, text) if next(_earlier_parses(file)) else parse_text(file, text)


@lru_cache(maxsize=_CACHED_FILES)
def _earlier_parses(_file: str) -> Iterator[int]:
    return count()


def parse_by_sections(file: str, text: str) -> Parsed:
    """Always equal to `parse_text(file, text)`."""
    return _parse_sections(text) or parse_text(file, text)


@lru_cache(maxsize=_CACHED_SECTIONS)
def _parse_section(header: str, section: str) -> Parsed:
    return parse_text("", f"{header}{section}end")


@lru_cache(maxsize=_CACHED_SECTIONS)
def _parse_rest(text: str) -> Parsed:
    return parse_text("", text)


def _parse_sections(text: str) -> Parsed | None:
    opening = _OPENING.match(text)
    closing = _CLOSING.search(text, opening.end()) if opening else None
    if not opening or not closing:
        return None
    header, first, end = opening[1], opening.start(2), closing.start() + 1
    starts = re.compile(rf"\n(?={opening[2]}(?:pure )?(?:export )?def\w* )").finditer(text, first, end)
    sections = [
        (start, _parse_section(header, text[start:stop]))
        for start, stop in pairwise([first, *(cut.end() for cut in starts), end])
    ]
    if any(section.diagnostics or len(section.modules) != 1 for _, section in sections):
        return None
    module = sections[0][1].modules[0]
    # Each section of a protocol repeats its declaration.
    items = [item for item in module.items if item.item == module.item]
    offsets, seen = {module.item: opening.start(1)}, Counter[str]()
    for start, section in sections:
        for item in section.modules[0].items:
            if item.item == module.item:
                continue
            label = item.item.rpartition("#")[0]
            seen[label] += 1
            name = f"{label}#{seen[label]}"
            if name != item.item and isinstance(item, nodes.Implementation):
                return None  # The names of its clauses would change too.
            offsets[name] = start + section.offsets[item.item] - len(header)
            items.append(item if name == item.item else replace(item, item=name))
    modules = (replace(module, items=tuple(items)),)
    if closing.end() == len(text):
        return Parsed(modules, offsets, ())
    rest = _parse_rest(text[closing.end() :])
    mixes_indentation = "\t" in text and Tokens(text).mixed_indentation is not None
    if rest.diagnostics or mixes_indentation or any(each.name for each in rest.modules):
        return None
    offsets |= {item: closing.end() + offset for item, offset in rest.offsets.items()}
    return Parsed(modules + rest.modules, offsets, ())
