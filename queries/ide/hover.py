"""The type and the documentation of what is at the cursor."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from typing import Final

from queries.hir.nodes import LocalFunction
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Refusal
from queries.ide.effects import EFFECTS, call_effect, heading_effect, local_effect, strongest
from queries.ide.expansions import expansion
from queries.ide.functions import captures
from queries.ide.headings import Heading, constant_type, declaration_heading
from queries.ide.implementations import Provider, show_bounds, show_header
from queries.ide.markdown import fence_examples
from queries.ide.navigation import resolved_overloads
from queries.ide.references import OPERATOR, Reference
from queries.ide.symbols import CONSTANT, FIELD, FUNCTION, MACRO, MODULE, TYPE, TYPE_VARIABLE, Symbol
from queries.ide.traces import choice_line, dispatch
from queries.ids import module_name
from queries.places import Span, make_span, span_end, span_start
from queries.scopes.annotations import declared_type, implementing_type
from queries.scopes.implementations import implementation_header
from queries.scopes.names import Scope
from queries.scopes.signature import type_names
from queries.scopes.structs import struct_fields
from queries.scopes.variance import struct_type
from queries.syntax import nodes
from queries.types.build import function_of, union
from queries.types.display import show_type
from queries.types.graph import Type

_SHOWN_OVERLOADS: Final = 8
_SHOWN_LINES: Final = 30


def _function_type(cursor: Cursor, reference: Reference) -> Type | None:
    """The function's type, instantiated as it is at this call."""
    checked = cursor.item.checked
    if reference.declares and (head := checked.heads.get(reference.span)):
        return function_of(head.parameters, head.result)
    is_called = any(span_end(call.callee.span) == span_end(reference.span) for call, _ in cursor.calls())
    chains = [chain for made, _ in cursor.dispatches(reference) for chain in made.chains]
    if chains and (is_called or reference.role == OPERATOR):
        result = union(target.result for chain in chains for target in chain.targets)
        return function_of(map(union, zip(*(chain.arguments for chain in chains))), result)
    return next((checked.types[s] for s in checked.calls if span_end(s) == span_end(reference.span)), None)


def _where(cursor: Cursor, names: Collection[str]) -> str:
    """The bounds that these type variables have at the cursor."""
    own = [bound for bound in cursor.bounds if bound.subject.label in names]
    return show_bounds(sorted(dict.fromkeys(own), key=lambda bound: bound.subject.label))


def _type_variable(cursor: Cursor, symbol: Symbol) -> tuple[str, list[Heading]]:
    item, name = cursor.item, symbol.name
    if name == nodes.SELF and item.header:
        own = implementing_type(Scope(cursor.db, item.module, item=item.header.item), item.header)
        return item.display(own), [Heading(f"Self = {item.display(own)}", [], "The implementing type.")]
    about = "The implementing type." if name == nodes.SELF else "A type variable."
    return name, [Heading(_where(cursor, [name]).removeprefix(" where ") or name, [], about)]


def _field_type(cursor: Cursor, reference: Reference) -> Type:
    fields = (field for each in reference.symbols for field in struct_fields(cursor.db, each.module))
    return union(field.type for field in fields if field.name == reference.symbols[0].name)


def _read_type(cursor: Cursor, reference: Reference) -> Type | None:
    """The type of a generic struct's field where it is read, with the struct's arguments filled in."""
    read = (node.span for node, _ in cursor.enclosing_nodes[:1] if isinstance(node, nodes.Field))
    own, declared = cursor.item.checked.types.get(next(read, -1)), _field_type(cursor, reference)
    return own if own and declared.variables and own is not declared and not own.erroneous else None


def _named(cursor: Cursor, reference: Reference) -> tuple[str, list[Heading]]:
    db, item, symbol = cursor.db, cursor.item, reference.symbols[0]
    if symbol.kind in (FUNCTION, MACRO):
        own = _function_type(cursor, reference)
        return item.display(own) if own else "", resolved_overloads(cursor, reference)
    if symbol.kind == TYPE_VARIABLE:
        return _type_variable(cursor, symbol)
    if symbol.kind == TYPE:
        if symbol.name not in type_names(db, symbol.module):
            return symbol.name, [Heading(symbol.name, [], "A built-in type.")]
        return show_type(declared_type(db, symbol.module, symbol.name).type), [declaration_heading(db, symbol)]
    if symbol.kind == MODULE:
        own = struct_type(db, symbol.module)
        return show_type(own) if own else "", [declaration_heading(db, symbol)]
    if symbol.kind == CONSTANT:
        with_sigil = make_span(span_start(reference.span) - 1, span_end(reference.span))
        own = None if reference.declares else item.checked.types.get(with_sigil)
        own = own or constant_type(db, symbol.module, symbol.name)
        return "" if own.erroneous else item.display(own), [declaration_heading(db, symbol)]
    if symbol.kind == FIELD:
        shown = item.display(_read_type(cursor, reference) or _field_type(cursor, reference))
        return shown, [declaration_heading(db, each) for each in reference.symbols]
    own = item.checked.types.get(reference.span) or item.checked.types.get(symbol.origin)
    shown = item.display(own) if own and not own.erroneous else ""
    text = f"{symbol.name} :: {shown}{_where(cursor, own.variables)}" if own and shown else symbol.name
    return shown, [Heading(text, [])]


def _expression(cursor: Cursor) -> tuple[Span, Type]:
    """The innermost expression. Blanks and comments between a block's lines belong to none."""
    document, types = cursor.code, cursor.item.checked.types
    line = document[document.rfind("\n", 0, cursor.offset) + 1 : cursor.offset + 1].strip()
    for node, _ in cursor.enclosing_nodes if line and line[0] != "#" else ():
        if isinstance(cursor.item.node, nodes.MacroCall) and node.span == cursor.item.node.span:
            break  # All that the macro declares has this span.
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
    if reference := cursor.name_or_operator:
        span, (shown, headings) = reference.span, _named(cursor, reference)
        if reference.symbols[0].kind == FUNCTION:
            effect = strongest([heading_effect(cursor.db, heading, cursor.item) for heading in headings])
            calls = cursor.dispatches(reference)
            effect = strongest([call_effect(cursor.db, made, owner, effect) for made, owner in calls] or [effect])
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
    reference = cursor.name_or_operator
    symbol = reference.symbols[0] if reference else None
    elsewhere = symbol and symbol.kind != MODULE and symbol.module != cursor.item.module and module_name(symbol.module)
    if reference and reference.declares and cursor.item.owner and reference.symbols[-1].owner:
        own = implementation_header(cursor.db, cursor.item.module, cursor.item.owner).implementation
        elsewhere = show_header(cursor.db, Provider(own)) if own else ""
    parts = [_fenced(f"# {elsewhere}\n" * bool(elsewhere) + found["signature"]), fence_examples(found["documentation"])]
    parts.append(EFFECTS.get(found["effect"], ""))
    if reference and symbol and symbol.kind == FIELD and _read_type(cursor, reference):
        parts.append(f"Here: `{found['type']}`")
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
            made = [call for call, _ in cursor.dispatches(reference)]
            if any(target.type_arguments for call in made for target in call.chains[0].targets):
                parts.append(f"Here: `{found['type']}`")
            if any(len(c.chains) > 1 or len(c.chains[0].targets) > 1 or not c.chains[0].covers for c in made):
                parts.append(_fenced(dispatch(cursor)["text"], "text"))
            elif any(call.chains[0].targets[0].bounds for call in made):
                chosen = (choice for chain in dispatch(cursor)["chains"] for choice in chain["implementations"])
                parts.append(_fenced(lines, "text") if (lines := "\n".join(map(choice_line, chosen))) else "")
    return {"markdown": "\n\n".join(filter(None, parts)), "location": found["location"]}
