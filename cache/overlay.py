"""Inputs laid over a database for a while, such as an editor's unsaved text.

An overlay works in the database's own graph, so an edit under it costs what any edit costs. It remembers each result
that it replaces, and lifting it restores them, so later results and statistics are unaffected.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from xxhash import xxh3_128_digest

from cache.database import Database
from cache.memo import Memo, Snapshot
from cache.packs.traces import may_summarise
from cache.query import encode

Inputs = Mapping[tuple[Callable[..., Any], tuple[Any, ...]], object]


class Overlay:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._inputs: dict[Memo, object] = {}
        self._snapshots: dict[Memo, Snapshot] = {}
        self.hides_unsaved = db.has_new_results()  # Only lifting the overlay lets those be saved.
        self.has_pins = False
        self._statistics = db.executed, db.causes
        db.executed, db.causes, db.overlay = Counter(), {}, self

    def remember(self, memo: Memo) -> None:
        """The database calls this before it gives a memo a new result."""
        takes_default = memo.query.is_input and not memo.fingerprint  # The default is then the underlying value.
        if memo not in self._snapshots and not takes_default:
            self._snapshots[memo] = self._db.snapshot(memo)

    def has_beneath(self, memo: Memo, value: object) -> bool:
        """Whether an input has this value already, beneath the overlay."""
        return self._snapshots.get(memo, memo).fingerprint == xxh3_128_digest(encode(value))

    def beneath(self, accessor: Callable[..., Any], key: tuple[Any, ...]) -> Any:
        """An input's value without the overlay."""
        memo = self._db.evaluated_memo(accessor, key)
        return self._snapshots.get(memo, memo).value

    def show(self, inputs: Inputs) -> None:
        """Makes these the only inputs that differ from those beneath."""
        wanted = {self._db.evaluated_memo(*name): value for name, value in inputs.items()}
        for memo in self._inputs.keys() - wanted.keys():
            self._db.assign(memo, self._snapshots.get(memo, memo).value)
        for memo, value in wanted.items():
            if memo.value != value:
                self._db.assign(memo, value)
        self._inputs = wanted
        self._db.causes.clear()

    def pin(self, accessor: Callable[..., Any], key: tuple[Any, ...], value: object) -> None:
        """Gives a query this result, whatever it reads, until the overlay is lifted."""
        self._pin(may_summarise, (), False)
        self._pin(accessor, key, value)

    def _pin(self, accessor: Callable[..., Any], key: tuple[Any, ...], value: object) -> None:
        memo, self.has_pins = self._db.evaluated_memo(accessor, key), True
        if memo in self._snapshots and not self._snapshots[memo].fingerprint:
            del self._snapshots[memo]  # A new memo keeps its last result, so snapshot the real one instead.
        self._db.assign(memo, value)

    def lift(self) -> None:
        db = self._db
        db.overlay, (db.executed, db.causes) = None, self._statistics
        db.restore(self._snapshots)


def overlay(db: Database) -> Overlay:
    """The overlay that is in place, or else a new, empty one. `Database.set` lifts it when an input changes."""
    return db.overlay or Overlay(db)
