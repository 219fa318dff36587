"""The type and the documentation of what is at the cursor."""

from __future__ import annotations

from contextlib import suppress
from typing import Final

from queries.hir.nodes import LocalFunction
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Refusal
from queries.ide.effects import EFFECTS, heading_effect, local_effect, strongest
from queries.ide.expansions import expansion
from queries.ide.functions import captures
from queries.ide.headings import Heading, constant_type, declaration_heading
from queries.ide.navigation import resolved_overloads
from queries.ide.references import Reference
from queries.ide.symbols import CONSTANT, FIELD, FUNCTION, MACRO, MODULE, TYPE, TYPE_VARIABLE
from queries.ide.traces import dispatch
from queries.ids import module_name
from queries.places import Span, make_span, span_end, span_start
from queries.scopes.annotations import declared_type
from queries.scopes.signature import has_struct, type_names
from queries.scopes.structs import struct_fields
from queries.syntax import nodes
from queries.types.build import function_of, struct, union
from queries.types.display import show_type
from queries.types.graph import Type

_SHOWN_OVERLOADS: Final = 8
_SHOWN_LINES: Final = 30


def _function_type(cursor: Cursor, reference: Reference) -> Type | None:
    """The function's type, instantiated as it is at this call."""
    checked = cursor.item.checked
    if reference.declares and (head := checked.heads.get(reference.span)):
        return function_of(head.parameters, head.result)
    for call, _ in cursor.calls():
        if span_end(call.callee.span) == span_end(reference.span) and call.callee.span in checked.calls:
            chains = [chain for made, _ in checked.calls[call.callee.span] for chain in made.chains]
            result = union(target.result for chain in chains for target in chain.targets)
            return function_of(map(union, zip(*(chain.arguments for chain in chains))), result)
    return next((checked.types[s] for s in checked.calls if span_end(s) == span_end(reference.span)), None)


def _named(cursor: Cursor, reference: Reference) -> tuple[str, list[Heading]]:
    db, item, symbol = cursor.db, cursor.item, reference.symbols[0]
    if symbol.kind in (FUNCTION, MACRO):
        own = _function_type(cursor, reference)
        return item.display(own) if own else "", resolved_overloads(cursor, reference)
    if symbol.kind == TYPE_VARIABLE:
        return symbol.name, [Heading(symbol.name, [], "A type variable.")]
    if symbol.kind == TYPE:
        if symbol.name not in type_names(db, symbol.module):
            return symbol.name, [Heading(symbol.name, [], "A built-in type.")]
        return show_type(declared_type(db, symbol.module, symbol.name).type), [declaration_heading(db, symbol)]
    if symbol.kind == MODULE:
        shown = show_type(struct(symbol.module)) if has_struct(db, symbol.module) else ""
        return shown, [declaration_heading(db, symbol)]
    if symbol.kind == CONSTANT:
        with_sigil = make_span(span_start(reference.span) - 1, span_end(reference.span))
        own = None if reference.declares else item.checked.types.get(with_sigil)
        own = own or constant_type(db, symbol.module, symbol.name)
        return "" if own.erroneous else item.display(own), [declaration_heading(db, symbol)]
    if symbol.kind == FIELD:
        fields = (field for each in reference.symbols for field in struct_fields(db, each.module))
        shown = item.display(union(field.type for field in fields if field.name == symbol.name))
        return shown, [declaration_heading(db, each) for each in reference.symbols]
    own = item.checked.types.get(reference.span) or item.checked.types.get(symbol.origin)
    shown = item.display(own) if own and not own.erroneous else ""
    return shown, [Heading(f"{symbol.name} :: {shown}" if shown else symbol.name, [])]


def _expression(cursor: Cursor) -> tuple[Span, Type]:
    """The innermost expression. Blanks and comments between a block's lines belong to none."""
    document, types = cursor.document.draft.text, cursor.item.checked.types
    line = document[document.rfind("\n", 0, cursor.offset) + 1 : cursor.offset + 1].strip()
    for node, _ in cursor.enclosing_nodes if line and line[0] != "#" else ():
        if cursor.holds(node.span) and not isinstance(node, nodes.Block):
            if (own := types.get(node.span)) and not own.erroneous:
                return node.span, own
            if own or isinstance(node, nodes.Name | nodes.QualifiedName | nodes.Clause | nodes.Arm):
                break
    raise NotApplicable("There is nothing with a known type here.")


def _anonymous_function(cursor: Cursor, span: Span) -> LocalFunction | None:
    """The `fn` or `&` that is written at exactly this span."""
    is_written = any(n.span == span and isinstance(n, nodes.Lambda | nodes.Capture) for n, _ in cursor.enclosing_nodes)
    head = cursor.item.checked.heads.get(span)
    return head if is_written and isinstance(head, LocalFunction) else None


def type_at(cursor: Cursor) -> Answer:
    effect = None
    if reference := cursor.reference:
        span, (shown, headings) = reference.span, _named(cursor, reference)
        if reference.symbols[0].kind == FUNCTION:
            effect = strongest([heading_effect(cursor.db, heading, cursor.item) for heading in headings])
    else:
        span, own = _expression(cursor)
        shown = cursor.item.display(own)
        headings = [Heading(shown, [])]
        if local := _anonymous_function(cursor, span):
            effect = local_effect(cursor.item, local)
    lines = [heading.text for heading in headings[:_SHOWN_OVERLOADS]]
    lines += [f"# and {len(headings) - _SHOWN_OVERLOADS} more"] * (len(headings) > _SHOWN_OVERLOADS)
    signature = "\n".join(lines)
    comment = next((heading.documentation for heading in headings if heading.documentation), "")
    return {
        "type": shown or None,
        "signature": signature,
        "documentation": comment,
        "effect": effect,
        "location": cursor.range(span),
        "text": f"{signature}\n\n{comment}".strip(),
    }


def _fenced(text: str, language: str = "zap") -> str:
    lines = text.split("\n")
    return "\n".join([f"```{language}", *lines[:_SHOWN_LINES], *["..."] * (len(lines) > _SHOWN_LINES), "```"])


def hover(cursor: Cursor) -> Answer:
    """The type and documentation as Markdown, with whatever is special about a call."""
    found = type_at(cursor)
    reference = cursor.reference
    symbol = reference.symbols[0] if reference else None
    elsewhere = symbol and symbol.kind != MODULE and symbol.module != cursor.item.module and module_name(symbol.module)
    parts = [_fenced(f"# {elsewhere}\n" * bool(elsewhere) + found["signature"]), found["documentation"]]
    parts.append(EFFECTS.get(found["effect"], ""))
    with suppress(Refusal):
        if (
            (symbol.kind == FUNCTION and not symbol.module)
            if symbol
            else _anonymous_function(cursor, _expression(cursor)[0])
        ):
            parts.append(_fenced(captures(cursor)["text"], "text"))
    with suppress(Refusal):
        if reference and symbol and not reference.declares and symbol.kind == MACRO:
            parts.append("Expands to:\n" + _fenced(expansion(cursor)["source"]))
        elif reference and symbol and not reference.declares and symbol.kind == FUNCTION:
            calls = cursor.item.checked.calls
            made = [call for span in calls if span_end(span) == span_end(reference.span) for call, _ in calls[span]]
            if any(target.type_arguments for call in made for target in call.chains[0].targets):
                parts.append(f"Here: `{found['type']}`")
            if any(len(c.chains) > 1 or len(c.chains[0].targets) > 1 or not c.chains[0].covers for c in made):
                parts.append(_fenced(dispatch(cursor)["text"], "text"))
    return {"markdown": "\n\n".join(filter(None, parts)), "location": found["location"]}
