"""What an editor draws over a whole file: the kind of each name, and the types that were inferred."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Final

from cache import Database, query
from queries.ide.documents import Answer, Sources
from queries.ide.headings import is_bare_number
from queries.ide.items import Item, find_item, item_extents
from queries.ide.references import IMPLIED, OPERATOR, PARAMETER, item_references
from queries.ide.symbols import CONSTANT, MODULE, PROTOCOL, VARIABLE, is_protocol
from queries.ids import in_library
from queries.places import Span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.trees import descendants
from queries.types.graph import Type

_LONGEST_HINT: Final = 60
_TO_CLOSING: Final = re.compile(r"(?>#.*|[^)#])*+\)")


def tokens(sources: Sources, file: str) -> Answer:
    """Each is a line, a column, a length, a kind, whether it declares, and whether it is the standard library's."""
    document, found, reached = sources.repaired(file), [], 0
    db = sources.db
    every = [(item, base, own) for base, _, item in item_extents(db, file) for own in item_references(db, file, item)]
    every.sort(key=lambda entry: entry[1] + span_start(entry[2].span))  # A field's doctest is inside its struct.
    parameters = {(item, reference.symbols[0]) for item, _, reference in every if reference.role == PARAMETER}
    for item, base, reference in every:
        start, end, symbol = base + span_start(reference.span), base + span_end(reference.span), reference.symbols[0]
        if reference.role in (IMPLIED, OPERATOR) or start < reached or not document.is_written(start, end):
            continue
        while symbol.kind == MODULE and (part := re.search(r"\w+\.\Z", document.draft.text[reached:start])):
            start -= len(part[0])
        start -= symbol.kind == CONSTANT  # The token takes in the `@`.
        (line, column), (end_line, end_column), reached = document.position(start), document.position(end), end
        kind = "parameter" if symbol.kind == VARIABLE and (item, symbol) in parameters else symbol.kind
        kind = PROTOCOL if is_protocol(db, symbol) else kind
        if line == end_line:
            found.append([line, column, end_column - column, kind, reference.declares, in_library(symbol.module)])
    return {"tokens": found}


def _bindings(item: Item, *patterns: nodes.Pattern) -> Iterator[tuple[Span, Type | None, bool]]:
    parts = descendants(*patterns)
    annotated = {part.pattern.span for part in parts if isinstance(part, nodes.TypedPattern)}
    annotated |= {part.value.span for part in parts if isinstance(part, nodes.Segment) and part.format}
    for part in parts:
        if isinstance(part, nodes.Bind) and part.name[0] != "_" and part.span not in annotated:
            yield part.span, item.checked.types.get(part.span), False


def _inferred(item: Item) -> Iterator[tuple[Span, Type | None, bool]]:
    checked = item.checked
    for node, _ in item.visits:
        if isinstance(node, nodes.Clause) and node.result is None and node.name_span in checked.heads:
            before = node.parameters[-1].span if node.parameters else node.name_span
            yield before, checked.heads[node.name_span].result, True
        elif isinstance(node, nodes.Assign | nodes.Step | nodes.Arm) and node.annotation is None:
            yield from _bindings(item, node.pattern)
        elif isinstance(node, nodes.LambdaClause):
            yield from _bindings(item, *(each.pattern for each in node.parameters if each.annotation is None))
        elif isinstance(node, nodes.ConstantDeclaration) and not node.annotation and not is_bare_number(node):
            head = checked.heads.get(node.name_span)
            yield node.name_span, head.result if head else None, False
        if isinstance(node, nodes.Clause) and (head := checked.heads.get(node.name_span)):
            pairs = zip(node.parameters, head.parameters)
            yield from ((each.pattern.span, own, False) for each, own in pairs if each.annotation is None)


@query
def item_hints(db: Database, file: str, name: str) -> tuple[tuple[Span, str, bool], ...]:
    """Each hint has the span that it follows. A result type's hint goes after the next parenthesis."""
    item = find_item(db, file, name)
    if item is None:
        return ()
    return tuple(
        (span, item.display(own), result) for span, own, result in _inferred(item) if own and not own.erroneous
    )


def hints(sources: Sources, file: str) -> Answer:
    document, found = sources.repaired(file), []
    for base, _, item in item_extents(sources.db, file):
        for span, shown, is_result in item_hints(sources.db, file, item):
            end = base + span_end(span)
            if is_result and (closing := _TO_CLOSING.match(document.draft.text, end)):
                end = closing.end()
            if document.is_written(base + span_start(span), end):
                line, column = document.position(end)
                cut = shown if len(shown) <= _LONGEST_HINT else shown[: _LONGEST_HINT - 1] + "…"
                found.append({"line": line, "column": column, "type": cut})
    return {"hints": sorted(found, key=lambda hint: (hint["line"], hint["column"]))}
