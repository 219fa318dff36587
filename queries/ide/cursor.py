"""The syntax nodes and the name at one position."""

from __future__ import annotations

from functools import cached_property
from typing import Final

from queries.ide.documents import Answer, Document, Refusal, Sources
from queries.ide.items import find_item
from queries.ide.lexical import Visible, Visit
from queries.ide.references import IMPLIED, Reference, item_references
from queries.places import Span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.files import source_map

# The reference of one of these leaves out a sigil or the first parts of a dotted name, and yet covers them.
_PREFIXED: Final = (nodes.ModuleName, nodes.NamedType, nodes.ConstantName, nodes.FunctionReference)


class NotApplicable(Refusal):
    """The position has nothing of the kind asked for. Editors show no error for this."""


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
            raise NotApplicable("There is no declaration here.")
        self.item = item

    def holds(self, span: Span, or_ends: bool = False) -> bool:
        return span_start(span) <= self.offset - self.base < span_end(span) + or_ends

    def range(self, span: Span) -> Answer:
        return self.document.range(self.base + span_start(span), self.base + span_end(span))

    def text(self, span: Span) -> str:
        return self.document.draft.text[self.base + span_start(span) : self.base + span_end(span)]

    @cached_property
    def reference(self) -> Reference | None:
        """The name under the cursor, or else the one that ends at it."""
        written = [found for found in item_references(self.db, self.item.file, self.item.name) if found.role != IMPLIED]
        near = [found for found in written if self.holds(found.span, or_ends=True)]
        node = self.enclosing_nodes[0][0] if self.enclosing_nodes and not near else None
        is_declared = isinstance(node, nodes.ConstantDeclaration) and self.offset == self.base
        if node and (is_declared or isinstance(node, _PREFIXED)):
            within = (found for found in written if span_end(found.span) <= span_end(node.span))
            near = [found for found in within if self.offset - self.base < span_start(found.span)]
            near = near[-1:] if isinstance(node, nodes.FunctionReference) else near[:1]
        return near[-1] if near else None

    def require_reference(self) -> Reference:
        if self.reference is None:
            raise NotApplicable("There is no known name here.")
        return self.reference

    @cached_property
    def enclosing_nodes(self) -> list[Visit]:
        """The nodes that hold the cursor or end at it, innermost first."""
        found = [visit for visit in reversed(self.item.visits) if self.holds(visit[0].span, or_ends=True)]
        return sorted(found, key=lambda visit: span_end(visit[0].span) - span_start(visit[0].span))

    @property
    def visible(self) -> Visible:
        return self.enclosing_nodes[0][1] if self.enclosing_nodes else Visible()

    def calls(self) -> list[tuple[nodes.Call, Visible]]:
        """The calls around the cursor, innermost first."""
        return [(node, visible) for node, visible in self.enclosing_nodes if isinstance(node, nodes.Call)]

    def resolve(self, name: nodes.Node) -> Reference | None:
        """The reference for a name in this item. The name may be qualified, or be the callee of a `use`."""
        node = self.item.node
        is_used = isinstance(node, nodes.MacroCall) and node.keyword and node.call.callee is name
        end = span_start(node.span) + len("use") if is_used else span_end(name.span)
        found = item_references(self.db, self.item.file, self.item.name)
        return next((m for m in found if span_end(m.span) == end and m.role != IMPLIED), None)


def cursor_at(sources: Sources, file: str, line: int, column: int) -> Cursor:
    document = sources.repaired(file)
    return Cursor(sources, document, document.offset(line, column))
