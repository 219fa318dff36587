"""Parsing a module one declaration at a time, so that an edit parses only the declaration that it touched.

Each section is parsed as if it were alone in the module. If none has an error, their items are those of the file.
A cut in the wrong place, such as inside a string, gives some section an error; then the file is parsed whole.
"""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from itertools import count
from typing import Final

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.parser import Parsed, parse_text

_CACHED_SECTIONS: Final = 4096
_CACHED_FILES: Final = 1 << 15
_BLANK_LINES: Final = r"(?:[ \t]*+(?:#.*+)?\n)*+"
_OPENING: Final = re.compile(rf"{_BLANK_LINES}(def(?:module|protocol) [\w.(), :+]+ do\n){_BLANK_LINES}([ \t]++)")
_CLOSING: Final = re.compile(rf"end\n?{_BLANK_LINES}\Z")


def parse_file(file: str, text: str) -> Parsed:
    """Parsing by sections costs 50% more at first, so it starts when a file is parsed for the second time."""
    return parse_by_sections(file, text) if next(_earlier_parses(file)) else parse_text(file, text)


@lru_cache(maxsize=_CACHED_FILES)
def _earlier_parses(_file: str) -> Iterator[int]:
    return count()


def parse_by_sections(file: str, text: str) -> Parsed:
    """Always equal to `parse_text(file, text)`."""
    return _join_sections(text) or parse_text(file, text)


@lru_cache(maxsize=_CACHED_SECTIONS)
def _parse_section(header: str, section: str) -> Parsed:
    return parse_text("", f"{header}{section}end")


def _join_sections(text: str) -> Parsed | None:
    opening, end = _OPENING.match(text), text.rfind("\nend") + 1
    if not opening or end <= opening.end() or not _CLOSING.match(text, end):
        return None
    header, first = opening[1], opening.start(2)
    cuts = [
        first,
        *(cut.end() for cut in re.compile(rf"\n(?={opening[2]}(?:pure )?def\w* )").finditer(text, first, end)),
        end,
    ]
    items, offsets, seen = [], {}, Counter[str]()
    for start, stop in zip(cuts, cuts[1:]):
        section = _parse_section(header, text[start:stop])
        if section.diagnostics or len(section.modules) != 1:
            return None
        module = section.modules[0]
        offsets[module.item] = opening.start(1)
        for item in module.items:
            if item.item == module.item:  # Each section of a protocol repeats its declaration.
                items += [item] if start == first else []
                continue
            label = item.item.rpartition("#")[0]
            seen[label] += 1
            name = f"{label}#{seen[label]}"
            if name != item.item and isinstance(item, nodes.Implementation):
                return None  # The names of its clauses would change too.
            offsets[name] = start + section.offsets[item.item] - len(header)
            items.append(item if name == item.item else replace(item, item=name))
    return Parsed((replace(module, items=tuple(items)),), offsets, ())
