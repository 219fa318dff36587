"""Giving a memo that is about to run a result from a pack instead."""

from collections.abc import Iterable
from functools import cached_property

from xxhash import xxh3_128_digest

from cache.database import Database
from cache.memo import Memo
from cache.packs.encoding import Location, Pack, Table
from cache.packs.traces import Name
from cache.query import UnknownQuery, query_named
from cache.tiers import TieredCache


class _Memos(dict[int, Memo]):
    """The database's memo for each position in a table, found when it is first read."""

    def __init__(self, db: Database, table: Table) -> None:
        self._db = db
        self.table = table
        self.positions = table.positions()

    def __missing__(self, position: int) -> Memo:
        memo = self[position] = self._db.graph.find_encoded(
            query_named(self.table.paths[position]), self.table.keys[position]
        )
        return memo


class _OpenPack:
    def __init__(self, db: Database, pack: Pack) -> None:
        self._db = db
        self._pack = pack
        self._head = _Memos(db, pack.head)

    @cached_property
    def _body(self) -> _Memos:
        return _Memos(self._db, self._pack.body)

    def adopt(self, memo: Memo, name: Name) -> bool:
        position = self._head.positions.get(name)
        data = b"" if position is None else self._head.table.values[position]
        if position is not None and self._adopt(memo, self._head, position, data):
            return True
        position = self._body.positions.get(name)
        return position is not None and self._adopt(
            memo, self._body, position, data or self._body.table.values[position]
        )

    def _adopt(self, memo: Memo, memos: _Memos, position: int, data: bytes) -> bool:
        reads, fingerprints = memos.table.reads[position], memos.table.fingerprints
        try:
            expected = zip(map(memos.__getitem__, reads), map(fingerprints.__getitem__, reads))
            return xxh3_128_digest(data) == fingerprints[position] and self._db.adopt(memo, expected, data)
        except UnknownQuery:
            return False


class Importer:
    """It holds on to memos, so it must not outlive a request."""

    def __init__(self, db: Database, shared: TieredCache) -> None:
        self._db = db
        self._shared = shared
        self._bundles: dict[bytes, bytes] = {}
        self._packs: dict[Location, _OpenPack] = {}

    def download(self, bundles: Iterable[bytes]) -> set[bytes]:
        """Fetches, all at once, those that the folder lacks. Returns those that came."""
        shared = self._shared
        hits = shared.get([key for key in bundles if key not in self._bundles and not shared.folder.touch(key)])
        self._bundles.update((key, hit.data) for key, hit in hits.items())
        return set(hits)

    def adopt(self, memo: Memo, name: Name, location: Location) -> bool:
        if (pack := self._packs.get(location)) is None:
            if (bundle := self._bundles.get(location.bundle)) is None:
                bundle = self._bundles[location.bundle] = self._shared.get_local(location.bundle) or b""
            pack = self._packs[location] = _OpenPack(self._db, Pack(bundle[location.start : location.end]))
        return pack.adopt(memo, name)
