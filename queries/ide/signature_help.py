"""Which argument of which call the cursor is at. It goes by the text, since the call may be unfinished."""

from __future__ import annotations

import re
from typing import Final

from queries.ide.brackets import Bracket, open_brackets
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer
from queries.ide.headings import Heading, declaration_heading, overloads
from queries.ide.markdown import fence_examples
from queries.ide.navigation import resolved_overloads
from queries.ide.symbols import VARIABLE, module_symbol, scope_candidates
from queries.places import span_end
from queries.scopes.signature import protocol_declaration
from queries.syntax import nodes
from queries.types.graph import Kind

_CALLEE: Final = re.compile(r"(\|>\s*|\bdef\w*\s+)?(?<![\w?.])((?:__MODULE__\.|[A-Z][\w?]*\.)*)([A-Za-z_][\w?]*!?)\Z")
_COMMA: Final = re.compile(r"(?>[\s)]|#.*)*+,")
_LONGEST_CALLEE: Final = 300


def _protocol_value(cursor: Cursor, name: str) -> list[Heading]:
    """`Shape(circle)` is written as a call. So is a type with arguments, which is none."""
    module = cursor.item.scope(cursor.visible).find_module(nodes.ModuleName(0, name))
    is_type = any(isinstance(node, nodes.NamedType) for node, _ in cursor.enclosing_nodes[:1])
    if is_type or module is None or protocol_declaration(cursor.db, module) is None:
        return []
    comment = declaration_heading(cursor.db, module_symbol(module)).documentation
    return [Heading(f"{name}(value :: a) :: {name} where a: {name}", [], comment, ("value :: a",))]


def _headings(cursor: Cursor, qualifier: str, name: str) -> list[Heading]:
    """The headings of every arity, starting with those that the checker chose."""
    item, reference = cursor.item, cursor.reference
    if name[0].isupper():
        return _protocol_value(cursor, f"{qualifier}.{name}".lstrip("."))
    if reference and reference.symbols[0].kind == VARIABLE:
        own = item.checked.types.get(reference.span)
        if own and own.kind == Kind.FUNCTION:
            *parameters, result = map(item.display, own.children)
            return [Heading(f"{name}({', '.join(parameters)}) :: {result}", [], "", tuple(parameters))]
        reference = None
    seen = scope_candidates(item, cursor.visible, name, nodes.ModuleName(0, qualifier) if qualifier else None)
    everything = [h for candidates in seen for symbol in candidates.symbols for h in overloads(cursor.db, symbol, item)]
    chosen = resolved_overloads(cursor, reference) if reference else []
    return sorted(everything, key=lambda heading: heading not in chosen)


def _arguments_before(cursor: Cursor, bracket: Bracket) -> int:
    """The tree is asked first, since a `fn` or a `for` among the arguments has commas of its own."""
    for call, _ in cursor.calls():
        if cursor.base + span_end(call.callee.span) == bracket.offset:
            ends = (cursor.base + span_end(argument.span) for argument in call.arguments)
            return sum(bool(_COMMA.match(cursor.code, end, cursor.offset)) for end in ends)
    return bracket.commas


def signature_help(cursor: Cursor) -> Answer:
    text = cursor.code
    for bracket in reversed(open_brackets(text, cursor.base, cursor.offset)[0]):
        callee = _CALLEE.search(text, max(bracket.offset - _LONGEST_CALLEE, 0), bracket.offset)
        if bracket.closer != ")" or not callee or (callee[1] or "").startswith("def"):
            continue
        argument = _arguments_before(cursor, bracket) + bool(callee[1])
        headings = _headings(Cursor(cursor.sources, cursor.document, callee.start(3)), callee[2][:-1], callee[3])
        if headings:
            fitting = (index for index, heading in enumerate(headings) if argument < len(heading.parameters))
            signatures = [
                {
                    "signature": h.text,
                    "parameters": list(h.parameters),
                    "documentation": fence_examples(h.documentation),
                }
                for h in headings
            ]
            return {"signatures": signatures, "active": next(fitting, 0), "argument": argument}
    raise NotApplicable("There is no call here.")
