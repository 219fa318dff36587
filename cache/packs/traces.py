"""Traces, and the summaries that let a whole group of memos be reused without loading each of them.

    file_diagnostics -> hir -> expand -> parse -> source_bytes       file_diagnostics -> source_bytes
                         `---> family (of another module)                    `---------> family

A summary, on the right, reads what the memos beneath it read from outside their group. Those reads determine its
result just as well, and are in the order in which a run would come to them. A summary has no early cutoff: when one of
its reads changes, the plain traces are used instead.
"""

from collections.abc import Iterable, Mapping
from typing import Any, Final, NamedTuple

from xxhash import xxh3_128_digest

from cache.memo import Memo
from cache.query import QUERIES, encode, input_query

Name = tuple[str, bytes]  # A query's path, and an encoded key.
Version = tuple[str, bytes, bytes]  # A name, and a fingerprint.


class Trace(NamedTuple):
    version: Version
    reads: tuple[Version, ...]
    data: bytes


@input_query
def may_summarise(_db: Any) -> bool:
    """Each summary reads this first. Pinning a memo makes it false, since a summary would not notice the pin."""
    return True


NO_ARGUMENTS: Final = encode(())
GUARD: Final = (may_summarise.__dict__["query"].path, NO_ARGUMENTS, xxh3_128_digest(encode(True)))
_GUARD_ID: Final = xxh3_128_digest(GUARD[0].encode() + NO_ARGUMENTS)


def is_summary(memo: Memo) -> bool:
    return memo.reads[0].id == _GUARD_ID if memo.reads else memo.stored_reads[:1] == (_GUARD_ID,)


def _may_be_skipped(trace: Trace) -> bool:
    """A query with a fallback must be seen to lie on a cycle. One that reads a fact about the whole project, such as
    the list of files, is what keeps each change of that fact from spreading."""
    declared = QUERIES.get(trace.version[0])
    return bool(declared and not declared.on_cycle) and all(read[1] != NO_ARGUMENTS for read in trace.reads)


def summarise(traces: Mapping[Name, Trace], entries: Iterable[Name]) -> dict[Name, Trace]:
    """A summary for each entry, and for each of the traces that those summaries read. Some are the traces as given."""
    skippable = {trace.version: trace for trace in traces.values() if _may_be_skipped(trace)}
    frontiers: dict[Version, dict[Version, None]] = {}

    def frontier(trace: Trace) -> dict[Version, None]:
        frontiers[trace.version] = {trace.version: None}  # Traces of different builds may form a cycle.
        found: dict[Version, None] = {}
        for read in trace.reads:
            if read in skippable:
                found.update(frontiers[read] if read in frontiers else frontier(skippable[read]))
            else:
                found[read] = None
        frontiers[trace.version] = found
        return found

    summaries: dict[Name, Trace] = {}
    pending, kept = list(entries), {trace.version for trace in traces.values()} - skippable.keys()
    for name in pending:
        if name not in summaries and (trace := traces.get(name)):
            if trace.reads[:1] != (GUARD,) and not skippable.keys().isdisjoint(trace.reads):
                trace = Trace(trace.version, (GUARD, *frontier(trace)), trace.data)
            summaries[name] = trace
            pending += [read[:2] for read in trace.reads if read in kept]
    return summaries


def with_all_reads(traces: Mapping[Name, Trace], names: Iterable[Name]) -> dict[Name, Trace]:
    """The named traces, and those of the others that they rest on."""
    found = {name: traces[name] for name in names if name in traces}
    pending = list(found.values())
    for trace in pending:
        for read in trace.reads:
            if (name := read[:2]) not in found and name in traces and traces[name].version == read:
                found[name] = traces[name]
                pending.append(traces[name])
    return found
