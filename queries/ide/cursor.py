"""The syntax nodes and the name at one position."""

from __future__ import annotations

from functools import cached_property
from typing import Final

from queries.hir import nodes as typed
from queries.ide.documents import Answer, Document, Refusal, Sources
from queries.ide.implementations import bounds_in_force
from queries.ide.items import find_item, item_extents
from queries.ide.lexical import Visible, Visit
from queries.ide.references import IMPLIED, OPERATOR, Reference, item_references
from queries.places import Span, span_end, span_start
from queries.scopes.bounds import own_constraint, resolve_bounds
from queries.syntax import nodes
from queries.syntax.doctests import without_prompts
from queries.types.constraints import Constraint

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
        around = (each for each in item_extents(self.db, document.file) if each.start <= offset < each.end)
        self.base, _, name = max(around, default=(0, 0, ""))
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
    def code(self) -> str:
        """The file's text. In a doctest, its examples are code and not comments."""
        return without_prompts(self.document.draft.text) if self.item.doctests else self.document.draft.text

    @cached_property
    def _names(self) -> list[Reference]:
        every = item_references(self.db, self.item.file, self.item.name)
        return [found for found in every if found.role not in (IMPLIED, OPERATOR)]

    @cached_property
    def name_or_operator(self) -> Reference | None:
        """The overloaded operator under the cursor, or else the `reference`."""
        every = item_references(self.db, self.item.file, self.item.name)
        return next((found for found in every if found.role == OPERATOR and self.holds(found.span)), self.reference)

    @cached_property
    def reference(self) -> Reference | None:
        """The name under the cursor, or else the one that ends at it."""
        written = self._names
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

    @cached_property
    def bounds(self) -> list[Constraint]:
        """Those of the declarations around the cursor, outermost first."""
        db, item = self.db, self.item
        found = [own_constraint(db, item.module)] if isinstance(item.node, nodes.ProtocolDeclaration) else []
        found += (bound for function in item.functions for bound in bounds_in_force(db, function))
        for node, visible in reversed(self.enclosing_nodes):
            if isinstance(node, nodes.Clause | nodes.Implementation | nodes.ProtocolDeclaration):
                found += resolve_bounds(item.scope(visible), node.bounds) or ()
        return found

    def calls(self) -> list[tuple[nodes.Call, Visible]]:
        """The calls around the cursor, innermost first."""
        return [(node, visible) for node, visible in self.enclosing_nodes if isinstance(node, nodes.Call)]

    def resolve(self, name: nodes.Node) -> Reference | None:
        """The reference for a name in this item. It may be qualified, or be the callee of a `use` or a `derive`."""
        node = self.item.node
        keyword = node.keyword if isinstance(node, nodes.MacroCall) and node.call.callee is name else ""
        end = span_start(node.span) + len(keyword) if keyword else span_end(name.span)
        return next((found for found in self._names if span_end(found.span) == end), None)

    def dispatches(self, reference: Reference) -> list[tuple[typed.Dispatch, typed.Function]]:
        """The calls that the checker made of a function's name, or of an operator."""
        checked = self.item.checked
        if reference.role == OPERATOR:
            around = [s for s in checked.operators if span_start(s) <= span_start(reference.span) < span_end(s)]
            return checked.operators[min(around, key=lambda span: span_end(span) - span_start(span))]
        named = (made for span, made in checked.calls.items() if span_end(span) == span_end(reference.span))
        return [call for made in named for call in made]


def cursor_at(sources: Sources, file: str, line: int, column: int) -> Cursor:
    document = sources.repaired(file)
    return Cursor(sources, document, document.offset(line, column))
