"""From a name to its declaration, and to its other mentions."""

from __future__ import annotations

from collections.abc import Collection, Iterator

from queries.ide.cursor import Cursor, Nothing
from queries.ide.documents import Answer, Sources
from queries.ide.headings import Heading, overloads
from queries.ide.references import Reference, items_with, mentions, spellings
from queries.ide.symbols import FUNCTION, MACRO, Symbol, places_of
from queries.ide.traces import target_place
from queries.places import Place, span_end


def meant_overloads(cursor: Cursor, mention: Reference) -> list[Heading]:
    """Those on a call's chain, in its order; the one that a clause belongs to; or else the whole family."""
    item = cursor.item
    everything = [heading for symbol in mention.symbols for heading in overloads(cursor.db, symbol, item)]
    places = [Place(item.file, item.name, mention.span)] if mention.declares else []
    for span, calls in item.checked.calls.items():
        for made, owner in calls if span_end(span) == span_end(mention.span) else ():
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
    mention, item = cursor.require_mention(), cursor.item
    if mention.symbols[0].kind in (FUNCTION, MACRO):
        places = [heading.places[0] for heading in meant_overloads(cursor, mention)]
    elif mention.symbols[0].module:
        places = [place for symbol in mention.symbols for place in places_of(cursor.db, symbol)]
    else:
        own = mentions(cursor.db, item.file, item.name)
        places = [Place(item.file, item.name, m.span) for m in own if m.declares and m.symbols[0] in mention.symbols]
    if not places:
        raise Nothing(f"`{mention.symbols[0].name}` is built in.")
    return _listing([cursor.sources.range(place) for place in places], cursor.sources)


def mentions_of_name(cursor: Cursor, symbols: Collection[Symbol], nearby: bool) -> Iterator[tuple[Place, Reference]]:
    """The mentions in every item where these symbols, which share a name, could be meant; if `nearby`, in this file."""
    db, first = cursor.db, next(iter(symbols))
    items = [(cursor.item.file, cursor.item.name)]
    if any(symbol.module for symbol in symbols):
        documents = [cursor.document] if nearby else cursor.sources.mentioning(spellings(first.name))
        items = [(d.file, own) for d in documents for own in items_with(db, d.file, first.kind, first.name).values()]
    for file, own in items:
        yield from ((Place(file, own, mention.span), mention) for mention in mentions(db, file, own))


def references(cursor: Cursor, only_this_file: bool = False) -> Answer:
    """A call stands for the first family on its chain."""
    mention = cursor.require_mention()
    symbols = mention.symbols[:1] if mention.symbols[0].kind in (FUNCTION, MACRO) else mention.symbols
    found = [
        cursor.sources.range(place) | {"declaration": other.declares}
        for place, other in mentions_of_name(cursor, symbols, only_this_file)
        if not set(symbols).isdisjoint(other.symbols)
    ]
    return _listing(found, cursor.sources)
