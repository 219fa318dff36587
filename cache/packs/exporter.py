"""Writing the packs that have changed since the last index, and a new index."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from hashlib import sha256
from itertools import chain
from operator import attrgetter
from typing import Any, Final, NamedTuple

from cache.cycles import ON_CYCLE
from cache.database import Database
from cache.memo import MARKED, UNDECODED, Digests, Memo
from cache.packs.encoding import Index, Location, Pack, encode_pack
from cache.packs.indexes import Sources
from cache.packs.traces import GUARD, Name, Trace, summarise, with_all_reads
from cache.query import QUERIES, encode
from cache.tiers import TieredCache

BUNDLE_BYTES: Final = 1 << 19
GARBAGE_ALLOWANCE: Final = 200
MEMOS_PER_STEP: Final = 2000
_path, _key = attrgetter("query.path"), attrgetter("encoded_key")
Adopted = dict[tuple[str, Location], list[Name]]  # The traces that were used, by their group and pack.


class Result(NamedTuple):
    """A memo as it was when the export was begun. The next edit may come before the export ends."""

    memo: Memo
    value: Any
    data: bytes
    fingerprint: bytes
    reads: tuple[Memo, ...]
    read_fingerprints: Digests


def results_of(memos: Iterable[Memo], loaded: Mapping[bytes, Memo]) -> list[Result]:
    """A cycle's members are left out, since each is right only together with the others."""
    results = []
    for memo in memos:
        reads, seen = memo.reads or tuple(filter(None, map(loaded.get, memo.stored_reads))), memo.read_fingerprints
        if memo.state <= MARKED and not memo.query.is_input and len(reads) == len(seen) and seen[-1:] != (ON_CYCLE,):
            results.append(Result(memo, memo.value, memo.data, memo.fingerprint, reads, seen))
    return results


class Export:
    def __init__(
        self, db: Database, shared: TieredCache, sources: Sources, results: list[Result], adopted: Adopted
    ) -> None:
        self.shared = shared
        self.sources = sources
        self.size = len(results)
        self._db = db
        self._results = results
        self._adopted = adopted
        self._read_bundle = lru_cache(4)(shared.folder.read)
        self._unwritten: dict[str, bytes] = {}

    def load_stored_values(self) -> None:
        """After this, an export with no earlier packs to merge does not use the store."""
        self._results = [
            result if result.data or result.value is not UNDECODED else result._replace(data=self._data(result))
            for result in self._results
        ]
        self._results = [result for result in self._results if result.data or result.value is not UNDECODED]

    def write_packs(self, index: Index, group_of: Callable[[Memo], str]) -> Iterator[None]:
        """Brings `index` up to date, in steps of a few milliseconds."""
        groups: defaultdict[str, list[Result]] = defaultdict(list)
        for start in range(0, len(self._results), MEMOS_PER_STEP):
            for result in self._results[start : start + MEMOS_PER_STEP]:
                groups[group_of(result.memo)].append(result)
            yield
        self._results = []
        entries: set[Memo] = set()  # What one group reads of another.
        for results in groups.values():
            entries |= set(chain.from_iterable(result.reads for result in results)) - {each.memo for each in results}
            index.queries |= {result.memo.query.path for result in results}
            yield
        others: defaultdict[str, dict[Location, list[Name]]] = defaultdict(dict)
        for (group, location), names in self._adopted.items():
            if index.packs.setdefault(group, location) != location:
                others[group][location] = names
        for group in sorted(groups.keys() | others.keys()):
            self._unwritten[group] = self._merge(index.packs.get(group), others[group], groups.pop(group, []), entries)
            if sum(map(len, self._unwritten.values())) >= BUNDLE_BYTES:
                self._write_bundle(index)
            yield
        self._write_bundle(index)

    def _read(self, location: Location | None) -> Pack:
        bundle = location and self._read_bundle(location.bundle)
        return Pack(bundle[location.start : location.end] if location and bundle else b"")

    def _merge(
        self, own: Location | None, others: dict[Location, list[Name]], results: list[Result], read: set[Memo]
    ) -> bytes:
        """A pack keeps one trace for each name: the one that is right here, as far as that is known."""
        pack = self._read(own)
        traces, entries, max_traces = pack.traces(), list(pack.head.positions()), pack.max_traces
        for location, names in others.items():
            other = self._read(location)
            offered = other.traces()
            traces = offered | traces | with_all_reads(offered, names)
            entries += other.head.positions()
        for result in results:
            name, trace = (_path(result.memo), result.memo.encoded_key), self._trace(result)
            if trace.data and (name not in traces or trace.reads[:1] != (GUARD,)):
                traces[name] = trace
            if result.memo in read:
                entries.append(name)
        if len(traces) > max_traces:
            if max_traces:  # The database collects its garbage, so it knows what is still of use.
                traces = with_all_reads(traces, filter(self._is_in_use, traces))
            max_traces = 4 * len(traces) + GARBAGE_ALLOWANCE
        read_within = set(chain.from_iterable(trace.reads for trace in traces.values()))
        entries += [name for name, trace in traces.items() if trace.version not in read_within]
        return encode_pack(traces, summarise(traces, entries), max_traces)

    def _is_in_use(self, name: Name) -> bool:
        return name[0] in QUERIES and bool(self._db.graph.find_encoded(QUERIES[name[0]], name[1]).fingerprint)

    def _data(self, result: Result) -> bytes:
        """Empty if the value has been lost."""
        if result.data or result.value is not UNDECODED:
            return result.data or encode(result.value)
        return self._db.graph.stored_value(result.memo) if result.memo.fingerprint == result.fingerprint else b""

    def _trace(self, result: Result) -> Trace:
        memo, _, _, fingerprint, reads, read_fingerprints = result
        version = (memo.query.path, memo.encoded_key, fingerprint)
        return Trace(version, tuple(zip(map(_path, reads), map(_key, reads), read_fingerprints)), self._data(result))

    def _write_bundle(self, index: Index) -> None:
        if self._unwritten:
            bundle, start = b"".join(self._unwritten.values()), 0
            key = sha256(b"bundle" + sha256(bundle).digest()).digest()
            self.shared.put({key: bundle})
            for group, pack in self._unwritten.items():
                index.packs[group] = Location(key, start, start := start + len(pack))
            self._unwritten = {}
