"""Inputs laid over a database for a while, such as an editor's unsaved text.

An overlay works in the database's own graph, so an edit under it costs what any edit costs. It remembers each result
that it replaces, and lifting it puts them back: what runs afterwards, and what is counted, is as if it had never been.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from xxhash import xxh3_128_digest

from cache.database import Database
from cache.memo import CLEAN, MARKED, VOID, Digests, Memo
from cache.query import encode

Inputs = Mapping[tuple[Callable[..., Any], tuple[Any, ...]], object]


class _Earlier(NamedTuple):
    value: Any
    data: bytes
    fingerprint: bytes
    reads: tuple[Memo, ...]
    stored_reads: Digests
    seen: Digests
    unsaved: bool


class Overlay:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._inputs: dict[Memo, object] = {}
        self._earlier: dict[Memo, _Earlier] = {}
        self._statistics = db.executed, db.causes
        db.executed, db.causes, db.overlay = Counter(), {}, self

    def remember(self, memo: Memo) -> None:
        """Called before a memo is given a new result."""
        takes_default = memo.query.is_input and not memo.fingerprint  # Which is then what lies beneath.
        if memo not in self._earlier and not takes_default:
            unsaved = self._db._memo_store.unsaved if self._db._memo_store else {}
            result = memo.value, memo.data, memo.fingerprint
            self._earlier[memo] = _Earlier(*result, memo.reads, memo.stored_reads, memo.seen, memo in unsaved)
            unsaved.pop(memo, None)

    def covers(self, memo: Memo, value: object) -> bool:
        """Whether an input has this value already, beneath the overlay."""
        return self._earlier.get(memo, memo).fingerprint == xxh3_128_digest(encode(value))

    def beneath(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Any:
        memo = self._memo(accessor, key)
        return self._earlier.get(memo, memo).value

    def _memo(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Memo:
        memo = self._db._memo(accessor, key)
        if memo.state == VOID:
            self._db._refresh(memo)
        return memo

    def show(self, inputs: Inputs) -> None:
        """Makes these the only inputs that differ from those beneath."""
        wanted = {self._memo(*name): value for name, value in inputs.items()}
        for memo in self._inputs.keys() - wanted.keys():
            self._db._assign(memo, self._earlier.get(memo, memo).value)
        for memo, value in wanted.items():
            if memo.value != value:
                self._db._assign(memo, value)
        self._inputs = wanted
        self._db.causes.clear()

    def pin(self, accessor: Callable[..., Any], key: tuple[Any, ...], value: object) -> None:
        """Gives a query this result, whatever it reads, until the overlay is lifted."""
        memo = self._memo(accessor, key)
        if memo in self._earlier and not self._earlier[memo].fingerprint:  # It is new, and must not be kept as pinned.
            del self._earlier[memo]
        self._db._assign(memo, value)

    def lift(self) -> None:
        db = self._db
        db.overlay, (db.executed, db.causes) = None, self._statistics
        restored = []
        for memo, earlier in self._earlier.items():
            # One that is new is kept: like any other, it is believed only while its reads are as it saw them.
            if earlier.fingerprint:
                db._link(memo, earlier.reads)
                memo.value, memo.data, memo.fingerprint, _, memo.stored_reads, memo.seen, _ = earlier
                memo.state = CLEAN if memo.query.is_input else MARKED
                memo.dirty = None  # Any of its reads may have changed since.
                restored.append(memo)
            if db._memo_store and (earlier.unsaved or not earlier.fingerprint):
                db._memo_store.unsaved[memo] = None
        db._mark_readers(restored)


def overlay(db: Database) -> Overlay:
    """The overlay that is in place, or else a new, empty one. `Database.set` lifts it when an input changes."""
    return db.overlay or Overlay(db)
