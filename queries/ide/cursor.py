"""What is at one position."""

from __future__ import annotations

from functools import cached_property

from queries.ide.documents import Answer, Document, Refusal, Sources
from queries.ide.items import find_item
from queries.ide.lexical import Visible, Visit
from queries.ide.references import IMPLIED, Reference, mentions
from queries.places import Span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.files import source_map


class Nothing(Refusal):
    """There is nothing of the kind at this position, which an editor passes over in silence."""


class Cursor:
    def __init__(self, sources: Sources, document: Document, offset: int) -> None:
        self.sources = sources
        self.db = sources.show()
        self.document = document
        self.offset = offset
        starts = source_map(self.db, document.file).items
        self.base, name = max(((base, name) for name, base in starts.items() if base <= offset), default=(0, ""))
        item = find_item(self.db, document.file, name) if name else None
        if item is None:
            raise Nothing("There is no declaration here.")
        self.item = item

    def holds(self, span: Span, or_ends: bool = False) -> bool:
        return span_start(span) <= self.offset - self.base < span_end(span) + or_ends

    def range(self, span: Span) -> Answer:
        return self.document.range(self.base + span_start(span), self.base + span_end(span))

    def text(self, span: Span) -> str:
        return self.document.draft.text[self.base + span_start(span) : self.base + span_end(span)]

    @cached_property
    def mention(self) -> Reference | None:
        """The name under the cursor, or else the one that ends at it."""
        written = [found for found in mentions(self.db, self.item.file, self.item.name) if found.role != IMPLIED]
        near = [found for found in written if self.holds(found.span, or_ends=True)]
        if not near and self.around and isinstance(node := self.around[0][0], nodes.ModuleName | nodes.NamedType):
            # A dotted name is mentioned by its last part, and stands for the whole.
            within = (found for found in written if span_end(found.span) <= span_end(node.span))
            near = [found for found in within if self.offset - self.base < span_start(found.span)][:1]
        return near[-1] if near else None

    def require_mention(self) -> Reference:
        if self.mention is None:
            raise Nothing("There is no known name here.")
        return self.mention

    @cached_property
    def around(self) -> list[Visit]:
        """The nodes that hold the cursor or end at it, innermost first."""
        found = [visit for visit in reversed(self.item.visits) if self.holds(visit[0].span, or_ends=True)]
        return sorted(found, key=lambda visit: span_end(visit[0].span) - span_start(visit[0].span))

    @property
    def visible(self) -> Visible:
        return self.around[0][1] if self.around else Visible()

    def calls(self) -> list[tuple[nodes.Call, Visible]]:
        """The calls around the cursor, innermost first."""
        return [(node, visible) for node, visible in self.around if isinstance(node, nodes.Call)]

    def meaning(self, name: nodes.Node) -> Reference | None:
        """Of a name in this item, with or without its module."""
        found = mentions(self.db, self.item.file, self.item.name)
        return next((m for m in found if span_end(m.span) == span_end(name.span) and m.role != IMPLIED), None)


def cursor_at(sources: Sources, file: str, line: int, column: int) -> Cursor:
    document = sources.mended(file)
    return Cursor(sources, document, document.offset(line, column))
