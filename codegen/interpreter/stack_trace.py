"""A panic's message and the lines under it, as the runtime's `stack_trace.zig` writes them."""

from collections import Counter
from collections.abc import Sequence
from typing import Final

from cache import Database
from codegen.ir.nodes import CallSite
from queries.places import Place
from queries.primitives.values import EntryFailure, Fault
from queries.syntax.files import positions

FOLDED_FROM: Final = 10
FAILURES: Final = (Fault, RecursionError, MemoryError)


def describe_failure(db: Database, failure: BaseException, sites: Sequence[Place]) -> str:
    """`sites` are those of the calls under way, innermost first."""
    if isinstance(failure, RecursionError):
        return f"panic: stack overflow\n{_caller_lines(db, sites)}"
    if isinstance(failure, MemoryError):
        return "panic: out of memory\n"
    trace = f"  at {_position(db, sites[0])}\n{_caller_lines(db, sites[1:])}" if sites else ""
    return f"{'error' if isinstance(failure, EntryFailure) else 'panic'}: {failure}\n{trace}"


def _caller_lines(db: Database, sites: Sequence[Place]) -> str:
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
