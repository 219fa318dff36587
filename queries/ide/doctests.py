"""Doctests as editors see them: each paragraph of examples is one item, named as its first doctest is."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final, NamedTuple

from cache import Database, query
from queries.ids import package_of_file
from queries.places import Span, make_span, span_start
from queries.syntax import nodes
from queries.syntax.doctests import PROMPT, Paragraph, find_paragraphs
from queries.syntax.files import file_modules, parse, source_text

_INSPECTED: Final = re.compile(
    r'"(?:\\.|[^"\\])*"|%(?P<struct>[A-Z][\w.]*)\{|#(?P<protocol>[A-Z][\w.]*+)(?!<)|(?P<field>[\w?]+!?): |[{}]'
)


class InspectedName(NamedTuple):
    """`module` is a full name, since `inspect` knows no aliases. With no `field`, the span is the module's."""

    span: Span
    module: str
    field: str = ""


@query
def file_paragraphs(db: Database, file: str) -> dict[str, Paragraph]:
    """By item. The examples of the library and of dependencies are not checked, so they stay comments."""
    if package_of_file(file) or PROMPT not in (text := source_text(db, file)):
        return {}
    found = find_paragraphs(file, text, file_modules(db, file), parse(db, file).offsets)
    return {paragraph.doctests[0].clause.item: paragraph for paragraph in found}


def has_malformed_example(db: Database, file: str) -> bool:
    return any(own.syntax_errors for paragraph in file_paragraphs(db, file).values() for own in paragraph.doctests)


def inspected_names(value: nodes.String) -> Iterator[InspectedName]:
    """The structs, fields and protocols in an expected value, which is text and need not parse."""
    base, structs = span_start(value.span), [""]
    for found in _INSPECTED.finditer(value.value):
        if kind := found.lastgroup:
            span = make_span(base + found.start(kind), base + found.end(kind))
            if kind != "field":
                yield InspectedName(span, found[kind])
            elif structs[-1]:
                yield InspectedName(span, structs[-1], found[kind])
        if found[0].endswith("{"):
            structs.append(found["struct"] or "")
        elif found[0] == "}" and len(structs) > 1:
            structs.pop()
