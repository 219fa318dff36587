"""From a name to its declaration, its implementations, and its other references."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from functools import partial
from typing import Final

from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Document, Sources
from queries.ide.headings import Heading, function_heading, overloads
from queries.ide.implementations import (
    choices,
    function_place,
    implementation_place,
    implementations_for,
    implementations_of,
)
from queries.ide.references import OPERATOR, Reference, item_references, items_with, spellings
from queries.ide.symbols import FIELD, FUNCTION, MACRO, MODULE, TYPE, Symbol, is_protocol, module_symbol, places_of
from queries.ide.traces import target_place
from queries.ids import LIBRARY, ROOT_PACKAGE, in_library, library_module, package_of
from queries.library import OPERATOR_PROTOCOLS
from queries.places import Place
from queries.scopes.annotations import declared_type, resolve_type
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload
from queries.scopes.signature import type_names
from queries.scopes.variance import struct_type
from queries.syntax import nodes
from queries.types.graph import Type

# The text that can call each standard protocol without naming its function.
_OPERATORS: Final = {
    library_module(protocol): [
        "-" if op == "negate" else op for op in OPERATOR_PROTOCOLS if OPERATOR_PROTOCOLS[op][0] == protocol
    ]
    for protocol, _ in OPERATOR_PROTOCOLS.values()
} | {library_module("Access"): ["["]}


def resolved_overloads(cursor: Cursor, reference: Reference) -> list[Heading]:
    """The overloads on a call's chain, in order; or a clause's own overload; or else the whole family."""
    item = cursor.item
    everything = [heading for symbol in reference.symbols for heading in overloads(cursor.db, symbol, item)]
    places = [Place(item.file, item.name, reference.span)] if reference.declares else []
    for made, owner in cursor.dispatches(reference):
        targets = dict.fromkeys(target.function for chain in made.chains for target in chain.targets)
        places += [place for function in targets for place in target_place(cursor, function, owner)[:1]]
    return [h for place in dict.fromkeys(places) for h in everything if place in h.places] or everything


def _listing(locations: list[Answer], sources: Sources) -> Answer:
    def line(at: Answer) -> str:
        document = sources.document(at["file"])
        text = document.text[document.lines[at["line"] - 1] : document.lines[at["line"]]]
        return f"{at['file']}:{at['line']}:{at['column']}: {text.strip()}"

    return {"locations": locations, "text": "\n".join(map(line, locations))}


def _implemented(cursor: Cursor, reference: Reference) -> list[FunctionId]:
    """The protocol's function, if the reference is the name of a `def` in an implementation."""
    is_member = reference.declares and reference.symbols[-1].owner
    own = (overload(cursor.db, function) for function in cursor.item.functions) if is_member else ()
    return [found.implements for found in own if found and found.implements]


def _chosen_places(cursor: Cursor, reference: Reference) -> list[Place]:
    """What a call of a protocol's function runs. Empty unless the types decide all of that."""
    chains = (chain for made, _ in cursor.dispatches(reference) for chain in made.chains)
    targets = (target for chain in chains for target in chain.targets if target.is_protocol_function)
    chosen = [choice for target in targets for choice in choices(cursor.db, cursor.item.module, target, only_own=True)]
    places = [choice.place for choice in chosen if choice.place]
    return places if len(places) == len(chosen) else []


def _function_implementations(cursor: Cursor, reference: Reference) -> list[Place]:
    db = cursor.db
    named = (h.function for h in resolved_overloads(cursor, reference) if h.function)
    functions = [own.id for own in map(partial(overload, db), named) if own and own.is_protocol_function]
    if not (functions := _implemented(cursor, reference) or functions):
        raise NotApplicable(f"`{reference.symbols[0].name}` is not a function of a protocol.")
    every = (function_place(db, own, f) for f in functions for own in implementations_of(db, f.module))
    return _chosen_places(cursor, reference) or list(every)


def _type_at(cursor: Cursor, reference: Reference | None) -> Type | None:
    """The type that is named or written at the cursor."""
    db, symbol = cursor.db, reference.symbols[0] if reference else None
    if symbol and symbol.kind == MODULE:
        return struct_type(db, symbol.module)
    if symbol and symbol.kind == TYPE and symbol.name in type_names(db, symbol.module):
        return declared_type(db, symbol.module, symbol.name).type
    node = cursor.enclosing_nodes[0][0] if cursor.enclosing_nodes else None
    if isinstance(node, nodes.NamedType | nodes.ListType | nodes.MapType | nodes.TupleType):
        return resolve_type(cursor.item.scope(cursor.visible), node)
    return None


def implementation(cursor: Cursor) -> Answer:
    db, reference = cursor.db, cursor.name_or_operator
    if reference and reference.symbols[0].kind == FUNCTION:
        places = _function_implementations(cursor, reference)
    elif reference and is_protocol(db, reference.symbols[0]):
        places = [implementation_place(db, own) for own in implementations_of(db, reference.symbols[0].module)]
    elif named := _type_at(cursor, reference):
        places = [implementation_place(db, own) for own in implementations_for(db, named)]
    else:
        raise NotApplicable("There is no protocol, function of a protocol or type here.")
    if not places:
        raise NotApplicable("It has no implementations.")
    locations = [cursor.sources.range(place) for place in places]
    return _listing(list({tuple(at.values()): at for at in locations}.values()), cursor.sources)


def definition(cursor: Cursor) -> Answer:
    """An operator leads to its implementation if the type is known, and a function of a `defimpl` to its protocol's."""
    reference, item = cursor.name_or_operator or cursor.require_reference(), cursor.item
    if reference.role == OPERATOR and (chosen := _chosen_places(cursor, reference)):
        places = chosen
    elif declared := _implemented(cursor, reference):
        places = [function_heading(cursor.db, function).places[0] for function in declared]
    elif reference.symbols[0].kind in (FUNCTION, MACRO):
        places = [heading.places[0] for heading in resolved_overloads(cursor, reference)]
    elif reference.symbols[0].module:
        places = [place for symbol in reference.symbols for place in places_of(cursor.db, symbol)]
    else:
        own = item_references(cursor.db, item.file, item.name)
        places = [Place(item.file, item.name, m.span) for m in own if m.declares and m.symbols[0] in reference.symbols]
    if not places:
        raise NotApplicable(f"`{reference.symbols[0].name}` is built in.")
    return _listing([cursor.sources.range(place) for place in places], cursor.sources)


def documents_spelling(sources: Sources, texts: dict[str, str], *names: str) -> list[Document]:
    """Those of the files that have one of the names, repaired."""
    pattern = spellings(*names)
    return [sources.repaired(file) for file, text in texts.items() if pattern.search(text)]


def _in_reach(sources: Sources, symbols: Collection[Symbol]) -> dict[str, str]:
    """The texts of the files that could use these symbols. Many modules may each have a `run` of their own.

    To use a module's name, a file must spell the module, unless a macro does so for it. The prelude, fields and the
    `to_string` of an interpolation need no such mention.
    """
    texts = sources.texts(any(package_of(symbol.module) not in (ROOT_PACKAGE, LIBRARY) for symbol in symbols))
    if any(in_library(s.module) or s.kind == FIELD or s.name == "to_string" for s in symbols):
        return texts
    modules = {module_symbol(symbol.module).name for symbol in symbols}
    spelling = {file: text for file, text in texts.items() if any(module in text for module in modules)}
    return texts if any("quote" in text for text in spelling.values()) else spelling


def references_to_name(cursor: Cursor, symbols: Collection[Symbol], nearby: bool) -> Iterator[tuple[Place, Reference]]:
    """The references in each item that could use these symbols of one name. `nearby` limits it to this file."""
    db, first = cursor.db, next(iter(symbols))
    items = [(cursor.item.file, cursor.item.name)]
    if any(symbol.module for symbol in symbols):
        names = (first.name, *(operator for symbol in symbols for operator in _OPERATORS.get(symbol.module, ())))
        nearby = nearby or all(symbol.is_within_file for symbol in symbols)
        sources = cursor.sources
        documents = [cursor.document] if nearby else documents_spelling(sources, _in_reach(sources, symbols), *names)
        items = [(d.file, own) for d in documents for own in items_with(db, d.file, first.kind, *names).values()]
    for file, own in items:
        yield from ((Place(file, own, reference.span), reference) for reference in item_references(db, file, own))


def references(cursor: Cursor, only_this_file: bool = False) -> Answer:
    """A call stands for the first family on its chain."""
    reference = cursor.reference or cursor.name_or_operator or cursor.require_reference()
    symbols = reference.symbols[:1] if reference.symbols[0].kind in (FUNCTION, MACRO) else reference.symbols
    found = [
        cursor.sources.range(place) | {"declaration": other.declares}
        for place, other in references_to_name(cursor, symbols, only_this_file)
        if not set(symbols).isdisjoint(other.symbols)
    ]
    return _listing(found, cursor.sources)
