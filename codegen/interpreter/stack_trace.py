"""The lines under a panic's message, as the runtime's `stack_trace.zig` writes them."""

from collections import Counter
from collections.abc import Sequence
from typing import Final

from cache import Database
from codegen.ir.nodes import CallSite
from queries.places import Place
from queries.syntax.files import positions

FOLDED_FROM: Final = 10


def origin_line(db: Database, origin: Place) -> str:
    return f"  at {_position(db, origin)}\n"


def caller_lines(db: Database, sites: Sequence[Place]) -> str:
    """`sites` are those of the calls under way, innermost first."""
    calls = [site for site in sites if type(site) is CallSite]
    counts, lines = Counter(calls), []
    for call in calls:
        if count := counts[call]:
            is_folded = count >= FOLDED_FROM
            lines.append(f"  from {call.caller} at {_position(db, call)}{f' ({count} times)' * is_folded}\n")
            counts[call] = 0 if is_folded else count
    return "".join(lines)


def _position(db: Database, site: Place) -> str:
    return f"{site.file}:{positions(db, [site])[0]}"
