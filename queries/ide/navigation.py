"""From a name to its declaration, and to its other references."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer, Sources
from queries.ide.headings import Heading, overloads
from queries.ide.references import Reference, item_references, items_with, spellings
from queries.ide.symbols import FUNCTION, MACRO, Symbol, places_of
from queries.ide.traces import target_place
from queries.places import Place, span_end


def resolved_overloads(cursor: Cursor, reference: Reference) -> list[Heading]:
    """The overloads on a call's chain, in order; or a clause's own overload; or else the whole family."""
    item = cursor.item
    everything = [heading for symbol in reference.symbols for heading in overloads(cursor.db, symbol, item)]
    places = [Place(item.file, item.name, reference.span)] if reference.declares else []
    for span, calls in item.checked.calls.items():
        for made, owner in calls if span_end(span) == span_end(reference.span) else ():
            targets = dict.fromkeys(target.function for chain in made.chains for target in chain.targets)
            places += [place for function in targets for place in target_place(cursor, function, owner)[:1]]
    return [h for place in dict.fromkeys(places) for h in everything if place in h.places] or everything


def _listing(locations: list[Answer], sources: Sources) -> Answer:
    def line(at: Answer) -> str:
        document = sources.document(at["file"])
        text = document.text[document.lines[at["line"] - 1] : document.lines[at["line"]]]
        return f"{at['file']}:{at['line']}:{at['column']}: {text.strip()}"

    return {"locations": locations, "text": "\n".join(map(line, locations))}


def definition(cursor: Cursor) -> Answer:
    reference, item = cursor.require_reference(), cursor.item
    if reference.symbols[0].kind in (FUNCTION, MACRO):
        places = [heading.places[0] for heading in resolved_overloads(cursor, reference)]
    elif reference.symbols[0].module:
        places = [place for symbol in reference.symbols for place in places_of(cursor.db, symbol)]
    else:
        own = item_references(cursor.db, item.file, item.name)
        places = [Place(item.file, item.name, m.span) for m in own if m.declares and m.symbols[0] in reference.symbols]
    if not places:
        raise NotApplicable(f"`{reference.symbols[0].name}` is built in.")
    return _listing([cursor.sources.range(place) for place in places], cursor.sources)


def references_to_name(cursor: Cursor, symbols: Collection[Symbol], nearby: bool) -> Iterator[tuple[Place, Reference]]:
    """The references in each item that could use these symbols of one name. `nearby` limits it to this file."""
    db, first = cursor.db, next(iter(symbols))
    items = [(cursor.item.file, cursor.item.name)]
    if any(symbol.module for symbol in symbols):
        documents = [cursor.document] if nearby else cursor.sources.documents_matching(spellings(first.name))
        items = [(d.file, own) for d in documents for own in items_with(db, d.file, first.kind, first.name).values()]
    for file, own in items:
        yield from ((Place(file, own, reference.span), reference) for reference in item_references(db, file, own))


def references(cursor: Cursor, only_this_file: bool = False) -> Answer:
    """A call stands for the first family on its chain."""
    reference = cursor.require_reference()
    symbols = reference.symbols[:1] if reference.symbols[0].kind in (FUNCTION, MACRO) else reference.symbols
    found = [
        cursor.sources.range(place) | {"declaration": other.declares}
        for place, other in references_to_name(cursor, symbols, only_this_file)
        if not set(symbols).isdisjoint(other.symbols)
    ]
    return _listing(found, cursor.sources)
