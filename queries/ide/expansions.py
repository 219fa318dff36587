"""What a macro call becomes, as source."""

from __future__ import annotations

from itertools import count

from msgspec.structs import replace

from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Refusal
from queries.ide.headings import qualified
from queries.ide.printer import SourcePrinter
from queries.ide.symbols import MACRO, callables
from queries.ids import NO_MODULE, PRELUDE, module_name
from queries.macros.items import expanded_items
from queries.places import Span, span_end, span_start
from queries.scopes.expansion import expand
from queries.syntax import nodes
from queries.syntax.hygiene import home_module
from queries.syntax.trees import descendants


class _HygienicPrinter(SourcePrinter):
    """Makes hygiene visible: it renames a macro's own variables, and qualifies its functions."""

    def __init__(self, cursor: Cursor, roots: list[nodes.Node]) -> None:
        self._cursor = cursor
        self._names: dict[tuple[str, str], str] = {}
        parts = descendants(cursor.item.node, *roots)
        taken = {node.name for node in parts if isinstance(node, nodes.Name | nodes.Bind) and not node.mark}
        for node in parts:
            if isinstance(node, nodes.Bind | nodes.Clause) and node.mark and (node.name, node.mark) not in self._names:
                choices = (f"{node.name.rstrip('?!')}_{number}" if number else node.name for number in count())
                taken.add(fresh := next(choice for choice in choices if choice not in taken))
                self._names[node.name, node.mark] = fresh

    def show(self, node: nodes.Node, floor: int = 0) -> str:
        if not isinstance(node, nodes.Assertion):
            return super().show(node, floor)
        # The checker, and not the macro, adds the two sides of a comparison to this message.
        failure = nodes.Block(0, (nodes.Panic(0, nodes.String(0, f"assertion failed: {node.text}")),))
        return super().show(nodes.If(0, node.condition, nodes.Block(0, (nodes.Nil(0),)), failure))

    def name(self, node: nodes.Name | nodes.Bind | nodes.Pin | nodes.Clause) -> str:
        home = home_module(node.mark) or NO_MODULE
        foreign = module_name(home) and home not in (PRELUDE, self._cursor.item.module)
        if (node.name, node.mark) in self._names or not foreign:
            return self._names.get((node.name, node.mark), node.name)
        return f"{module_name(home)}.{node.name}" if callables(self._cursor.db, home, node.name, True) else node.name


def _with_body(declared: nodes.Item, expanded: nodes.Clause | None) -> nodes.Item:
    """A constant is expanded as a function, but is shown as a constant."""
    if isinstance(declared, nodes.ConstantDeclaration) and expanded:
        (value, *others) = expanded.body.statements
        return replace(declared, value=expanded.body if others else value)
    return expanded if expanded and isinstance(declared, nodes.Clause) else declared


def _with_members(items: list[nodes.Item]) -> list[nodes.Node]:
    """The functions of a `defimpl` are items of their own, and are put back inside it."""
    members: dict[str, list[nodes.Item]] = {}
    for item in items:
        members.setdefault(item.owner if isinstance(item, nodes.Clause) else "", []).append(item)
    return [
        replace(item, members=nodes.Block(0, tuple(members.get(item.item, ()))))
        if isinstance(item, nodes.Implementation)
        else item
        for item in members.get("", ())
    ]


def _made_by(cursor: Cursor, call: Span) -> list[nodes.Node]:
    item = cursor.item
    clauses = [c for f in item.functions for c in expand(cursor.db, f).clauses if item.includes(c.item)]
    if isinstance(item.node, nodes.MacroCall) and item.node.call.span == call:
        expanded = {clause.item: clause for clause in clauses if not clause.is_short_form}
        made = (made for made in expanded_items(cursor.db, item.module).items if made.item.startswith(f"{item.name}/"))
        return _with_members([_with_body(declared, expanded.get(declared.item)) for declared in made])
    for node in descendants(*clauses):
        if isinstance(node, nodes.Expansion) and node.span == call:
            return [node.body]
        # An expansion that binds a name for its caller is spliced into the caller's block.
        if isinstance(node, nodes.Block) and any(s.span == call and type(s) is nodes.Assign for s in node.statements):
            return [s for s in node.statements if span_start(call) <= span_start(s.span) < span_end(call)]
    return []


def expansion(cursor: Cursor) -> Answer:
    for call, _ in cursor.calls():
        meaning = cursor.resolve(call.callee)
        if meaning and meaning.symbols[0].kind == MACRO:
            made = _made_by(cursor, call.span)
            if not made:
                raise Refusal(
                    "This call has no expansion: it fails, gives nothing, or is in code that is not compiled."
                )
            text = _HygienicPrinter(cursor, made).statements(made)
            is_derive = meaning.symbols[0].name == "__derive__"
            macro = ", ".join(map(qualified, meaning.symbols if is_derive else meaning.symbols[:1]))
            return {"macro": macro, "source": text, "location": cursor.range(call.span), "text": text}
    raise NotApplicable("There is no macro call here.")
