"""The table that gives each site's number its place. The runtime's `sites.zig` reads it."""

from collections.abc import Iterable, Sequence

from cache import Database
from codegen.ir.nodes import CallSite
from queries.places import Place
from queries.syntax.files import positions


def encode_sites(db: Database, functions: Iterable[tuple[int, Sequence[Place]]]) -> str:
    """Each function comes as the number of its first site, and the places of them all."""
    entries: list[str] = []
    file = caller = ""
    for first, places in functions:
        entries += [f"/{first:x}"] * bool(places)
        for place, position in zip(places, positions(db, places)):
            if place.file != file:
                file = place.file
                entries.append(f"F{file}")
            if type(place) is CallSite and place.caller != caller:
                caller = place.caller
                entries.append(f"C{caller}")
            entries.append(position)
    return "\0".join([*entries, ""])
