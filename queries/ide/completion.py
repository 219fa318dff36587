"""The names that could be typed at a position."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.ide.brackets import is_in_text
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Sources
from queries.ide.headings import Heading, declaration_heading, overloads
from queries.ide.lexical import Visible
from queries.ide.markdown import fence_examples
from queries.ide.outline import implementation_at
from queries.ide.symbols import (
    BUILT_IN_TYPES,
    CONSTANT,
    FIELD,
    MODULE,
    PROTOCOL,
    TYPE,
    TYPE_VARIABLE,
    VARIABLE,
    Symbol,
    callables,
    declarations,
    header_variables,
    protocol_symbols,
    scope_candidates,
    visible_types,
)
from queries.ide.syntax_repair import HOLE
from queries.ids import ModuleId, module_name
from queries.macros.items import macro_arities
from queries.modules.index import visible_modules
from queries.protocols.coherence import missing_functions
from queries.scopes.implementations import implementation_header
from queries.scopes.signature import directives, protocol_declaration
from queries.syntax import nodes
from queries.syntax.doctests import without_prompts
from queries.syntax.lexer import KEYWORDS
from queries.types.build import union
from queries.types.graph import Kind
from queries.types.relations import visible_members

KEYWORD: Final = "keyword"
_DECLARING: Final = (
    *["def", "defp", "defmacro", "defmodule", "defstruct", "pure", "type", "opaque", "alias", "import", "use", "end"],
    *["defprotocol", "defimpl", "derive", "extern", "export"],
)
_IN_IMPLEMENTATIONS: Final = ("def", "defp", "pure", "end")
_BEFORE_PROTOCOL: Final = re.compile(r"\s*(?:defimpl\s+|(derive)\s+(?:[\w.]+\s*,\s*)*)")
_CONTEXTUAL: Final = {"quote", "unquote", "panic", "rem", "fn", "for", "in", "pure", nodes.OWN_MODULE}
_IN_BODIES: Final = sorted(KEYWORDS - {"defmodule", "defstruct", "defp"} | _CONTEXTUAL)
_TYPED: Final = re.compile(r"(?<![\w?])((?:__MODULE__\.|[A-Z][\w?]*\.)*)([\w?]*)\Z")
_TYPES: Final = (nodes.NamedType, nodes.StructType)
_STRUCTS: Final = (nodes.Struct, nodes.StructPattern, nodes.StructType)


class Choice(Record, frozen=True):
    name: str
    kind: str
    detail: str = ""
    documentation: str = ""


@query
def symbol_choice(db: Database, symbol: Symbol) -> Choice:
    if symbol.kind in (TYPE, FIELD, CONSTANT):
        heading = declaration_heading(db, symbol)
        return Choice(symbol.name, symbol.kind, heading.text, fence_examples(heading.documentation))
    return _function_choice(symbol, overloads(db, symbol, private=True))


def _function_choice(symbol: Symbol, headings: list[Heading]) -> Choice:
    more = f" (and {len(headings) - 1} more)" * (len(headings) > 1)
    first = headings[0] if headings else Heading("", [])
    return Choice(symbol.name, symbol.kind, first.text + more, fence_examples(first.documentation))


def _members(db: Database, module: ModuleId, kind: str) -> list[Symbol]:
    return [found.symbol for named in declarations(db, module).values() for found in named if found.symbol.kind == kind]


def _modules(
    cursor: Cursor, visible: Visible, stem: str, is_wanted: Callable[[ModuleId], bool] | None = None
) -> Iterator[Choice]:
    """The next part of each module's name that starts with `stem`."""
    modules = {module_name(module): module for module in visible_modules(cursor.db, cursor.item.module)}
    names = [name for name, module in modules.items() if name and (is_wanted is None or is_wanted(module))]
    written = (*directives(cursor.db, cursor.item.module), *visible.directives)
    aliases = {short: full.name for alias in written if isinstance(alias, nodes.Alias) for full, short in alias.modules}
    first, dot, rest = stem.partition(".")
    stem = (module_name(cursor.item.module) if first == nodes.OWN_MODULE else aliases.get(first, first)) + dot + rest
    for short, full in aliases.items() if not stem else ():
        if is_wanted is None or any(f"{name}.".startswith(f"{full}.") for name in names):
            yield Choice(short, PROTOCOL if is_wanted and full in names else MODULE, full)
    for name in names:
        if name.startswith(stem):
            part = name.removeprefix(stem).partition(".")[0]
            yield Choice(part, PROTOCOL if is_wanted and stem + part == name else MODULE, stem + part)


def _protocols(cursor: Cursor, stem: str, only_derivable: bool = False) -> Iterator[Choice]:
    def is_wanted(module: ModuleId) -> bool:
        is_protocol = protocol_declaration(cursor.db, module) is not None
        return is_protocol and (not only_derivable or bool(macro_arities(cursor.db, module, "__derive__")))

    return _modules(cursor, cursor.visible, stem, is_wanted)


def _type_variables(cursor: Cursor) -> Iterator[Choice]:
    own = cursor.visible.type_variables.items()
    written = [name for name, span in own if not cursor.holds(span, or_ends=True) and name not in BUILT_IN_TYPES]
    shared = [symbol.name for symbol in header_variables(cursor.item)]
    is_header = not isinstance(cursor.item.node, nodes.Clause)  # There the name being typed declares itself.
    is_typed = {name for name, span in own if cursor.holds(span, or_ends=True) and is_header}
    return (Choice(name, TYPE_VARIABLE) for name in (*written, *shared) if name not in is_typed)


def _member_choices(cursor: Cursor) -> Iterator[Choice]:
    """The protocol's functions, for the name of a `def` in a `defimpl`. Those that it still lacks are first."""
    db, item = cursor.db, cursor.item
    own = implementation_header(db, item.module, item.owner).implementation
    missing = {(each.id.name, each.id.arity) for each in missing_functions(db, own)} if own else set()
    symbols = protocol_symbols(db, item.protocol, None)
    return (
        symbol_choice(db, s) for s in sorted(symbols, key=lambda symbol: (symbol.name, symbol.arity) not in missing)
    )


def _protocol_choices(cursor: Cursor, stem: str, lead: str) -> Iterable[Choice] | None:
    """What to offer in a bound, after `defimpl` or `derive`, and between a `defimpl`'s functions. Else None."""
    if keyword := _BEFORE_PROTOCOL.fullmatch(lead):
        return _protocols(cursor, stem, only_derivable=bool(keyword[1]))
    node, item = cursor.enclosing_nodes[0][0] if cursor.enclosing_nodes else None, cursor.item
    for bound in (outer for outer, _ in cursor.enclosing_nodes if isinstance(outer, nodes.Bound)):
        if node is bound.protocol or node is bound.variable:
            return _protocols(cursor, stem) if node is bound.protocol else _type_variables(cursor)
    if item.owner and isinstance(item.node, nodes.Clause) and cursor.holds(item.node.name_span, or_ends=True):
        return _member_choices(cursor) if item.node.keyword == "def" else ()
    if node is None and implementation_at(cursor.db, item.file, cursor.offset):
        return (Choice(word, KEYWORD) for word in _IN_IMPLEMENTATIONS)
    return None


def _fields(cursor: Cursor, modules: list[ModuleId], given: Iterable[str] = ()) -> Iterator[Choice]:
    """The fields that all the structs have."""
    common = [{symbol.name for symbol in _members(cursor.db, module, FIELD)} for module in modules]
    for symbol in _members(cursor.db, modules[0], FIELD) if modules else ():
        if symbol.name not in given and all(symbol.name in names for names in common):
            yield symbol_choice(cursor.db, symbol)


def _field_choices(cursor: Cursor) -> list[Choice] | None:
    """The fields to offer after `value.` or in a struct literal. None anywhere else."""
    item, (node, visible) = cursor.item, cursor.enclosing_nodes[0]
    if isinstance(node, nodes.Field):
        subject = item.receiver_type(node, visible)
        members = visible_members(subject, item.module) if subject else ()
        if members and all(member.kind == Kind.TUPLE for member in members):
            columns = enumerate(zip(*(member.children for member in members)))
            return [Choice(str(position), FIELD, item.display(union(column))) for position, column in columns]
        return list(_fields(cursor, [member.module for member in members if member.kind == Kind.STRUCT]))
    named = isinstance(node, nodes.FieldValue | nodes.FieldPattern | nodes.FieldType)
    if named and isinstance(struct := cursor.enclosing_nodes[1][0], _STRUCTS):
        module = item.scope(visible).find_module(struct.module)
        given = [field.name for field in struct.fields if field is not node]
        return list(_fields(cursor, [module] if module else [], given))
    return None


def _in_scope(cursor: Cursor, visible: Visible) -> Iterator[Choice]:
    item = cursor.item
    for name, span in reversed(list(visible.variables.items())):
        own = item.checked.types.get(span)
        if not cursor.holds(span, or_ends=True):
            yield Choice(name, VARIABLE, item.display(own) if own and not own.erroneous else "")
    for node, at in item.visits if visible.quote_site else ():  # The quotes of one expansion share their variables.
        if at.quote_site and isinstance(node, nodes.Bind) and not cursor.holds(node.span, or_ends=True):
            yield Choice(node.name, VARIABLE)
    for symbol in (
        symbol for candidates in scope_candidates(item, visible, None, None) for symbol in candidates.symbols
    ):
        if symbol.module:
            yield symbol_choice(cursor.db, symbol)
        else:
            yield _function_choice(symbol, overloads(cursor.db, symbol, item))


def _choices(cursor: Cursor, stem: str, lead: str) -> Iterator[Choice]:
    db, item, visible = cursor.db, cursor.item, cursor.visible
    node = cursor.enclosing_nodes[0][0] if cursor.enclosing_nodes else None
    if (special := _protocol_choices(cursor, stem, lead)) is not None:
        yield from special
        return
    if re.search(r"(?:^\s*(?:alias|import|use)\s+|%)\Z", lead):
        yield from [Choice(nodes.SELF, TYPE_VARIABLE)] * (lead[-1] == "%" and bool(item.owner) and not stem)
        yield from _modules(cursor, visible, stem)
        return
    if lead.endswith("@"):
        yield from (symbol_choice(db, symbol) for symbol in _members(db, item.module, CONSTANT))
        return
    if node and (fields := _field_choices(cursor)) is not None:
        yield from fields
        return
    if lead.endswith(".") and not lead.endswith("..") and not stem:
        return
    if isinstance(node, nodes.ImportEntry) and isinstance(directive := cursor.enclosing_nodes[1][0], nodes.Import):
        for source in filter(None, map(item.scope(visible).find_module, directive.modules)):
            yield from (symbol_choice(db, symbol) for symbol in callables(db, source, None))
        return
    if stem:
        module = item.scope(visible).find_module(nodes.ModuleName(0, stem[:-1]))
        if module:
            symbols = _members(db, module, TYPE) if isinstance(node, _TYPES) else callables(db, module, None)
            yield from (symbol_choice(db, symbol) for symbol in symbols)
    elif isinstance(node, _TYPES):
        yield from (symbol_choice(db, symbol) for symbol in visible_types(item, visible).values())
        yield from (Choice(name, TYPE) for name in BUILT_IN_TYPES)
        yield from _type_variables(cursor)
    elif not isinstance(node, nodes.ModuleName):
        yield from _in_scope(cursor, visible)
        yield from (Choice(word, KEYWORD) for word in (_IN_BODIES if node else _DECLARING))
    yield from _modules(cursor, visible, stem)


def completions(sources: Sources, file: str, line: int, column: int) -> Answer:
    """Every visible name, innermost scope first. Editors filter the list as the user types."""
    document = sources.document(file)
    offset = document.offset(line, column)
    text = without_prompts(document.text[:offset])
    before = text[text.rfind("\n") + 1 :]
    typed = _TYPED.search(before)
    assert typed is not None
    stem, prefix, lead = typed[1], typed[2], before[: typed.start()]
    found: dict[tuple[str, str], Choice] = {}
    is_atom_or_number = re.search(r"(?<!:):\Z|(?<![\w&])(?<![^.]\.)\d[\d_]*\.\Z", lead) or (
        prefix[:1].isdigit() and not stem
    )
    if not (is_in_text(text, offset) or is_atom_or_number):
        # A keyword may be the start of a longer name.
        hole = nodes.OWN_MODULE if _BEFORE_PROTOCOL.fullmatch(lead) and not stem else HOLE  # `__` would not parse.
        sources.repaired(file, offset if not prefix or prefix in KEYWORDS else None, hole)
        choices: Iterable[Choice] = (Choice(word, KEYWORD) for word in _DECLARING)
        with suppress(NotApplicable):
            choices = _choices(Cursor(sources, document, document.draft.from_original(offset)), stem, lead)
        for choice in choices:
            if choice.name != HOLE:
                found.setdefault((choice.name, "" if choice.name[0].isupper() else choice.kind), choice)
    end = document.draft.from_original(offset)
    items = [{name: getattr(choice, name) for name in choice.__struct_fields__} for choice in found.values()]
    return {"items": items, "location": document.range(end - len(prefix), end)}
