"""What the request under way is doing, for the line of progress."""

from cache import Database


class Activity:
    def __init__(self, db: Database) -> None:
        self._db = db
        self._stage = ("Reading the sources", "", "", 0)

    def begin(self, doing: str, query: str = "", unit: str = "") -> None:
        """The runs of `query` measure the progress, and `unit` is the word for them."""
        self._stage = (doing, query, unit, self._db.executed[query])

    def describe(self) -> str:
        """Any thread may ask."""
        doing, query, unit, before = self._stage
        done = self._db.executed[query] - before
        return f"{doing}: {done:,} {unit}" if done > 1 else doing
