"""One query's result for one key, with what it read, and the ways in which its refreshing can be unwound."""

from __future__ import annotations

from functools import cached_property
from itertools import count
from typing import Any, Final

from cache.query import Query, encode

# The states of a memo. One that is marked may be out of date; one that is void must run.
CLEAN, MARKED, VOID, VERIFYING, RUNNING = range(5)
UNDECODED: Final = object()
DIGEST_SIZE: Final = 16
# The members of a cycle all have the same reads, which end with the members. This stands for their fingerprints.
ON_CYCLE: Final = bytes(DIGEST_SIZE)


class Wide:
    """Lets a memo with very many reads, such as one about the whole project, verify only those that were marked."""

    def __init__(self, reads: tuple[Memo, ...]) -> None:
        self.reads = reads
        self.marked: set[Memo] = set()  # Since the memo was last clean.

    @cached_property
    def positions(self) -> dict[Memo, int]:
        return dict(zip(self.reads, count()))


class Memo:
    __slots__ = (
        *("coded_key", "data", "fingerprint", "id", "key", "query"),
        *("readers", "reads", "seen", "state", "value", "wide"),
    )

    def __init__(self, query: Query, coded_key: bytes, identity: bytes) -> None:
        self.query = query
        self.coded_key = coded_key
        self.id = identity
        self.key: tuple[Any, ...] | None = None
        self.state = VOID
        self.value: Any = UNDECODED
        self.data = b""  # The coded value, kept only until it is decoded or the store has it.
        self.fingerprint = b""
        self.reads: tuple[Memo, ...] | bytes = ()  # Their ids, until a stored memo is first verified.
        self.seen = b""  # The fingerprints that the reads had.
        self.readers: set[Memo] = set()
        self.wide: Wide | None = None

    def arguments(self) -> tuple[Any, ...]:
        return self.query.decode_key(self.coded_key) if self.key is None else self.key

    def coded_value(self) -> bytes:
        """Empty for an input, of which only the name is kept, and for a value that only the store has."""
        if self.query.is_input:
            return b""
        return self.data or (b"" if self.value is UNDECODED else encode(self.value))

    def read_ids(self) -> bytes:
        return self.reads if isinstance(self.reads, bytes) else b"".join([read.id for read in self.reads])

    def record(self, data: bytes) -> bytes:
        return encode((self.query.path, self.coded_key, self.fingerprint, self.read_ids(), self.seen, data))


class Cycle(BaseException):
    """Unwinds queries that wait for one another, as far as the first member. Its members are those with a fallback."""

    def __init__(self, waiting: list[Memo], reads: dict[Memo, None]) -> None:
        self.members = {memo: memo.query.on_cycle for memo in waiting if memo.query.on_cycle}
        self.reads = reads
        if not self.members:
            raise RuntimeError("a cycle of queries: " + " -> ".join(memo.query.name for memo in waiting))


class MustRun(BaseException):
    """Unwinds to a memo whose verification has led round to itself or to an asker of it.

    That proves no cycle, since a fallback's reads are not all its own. Running the memo shows whether there is one.
    """

    def __init__(self, memo: Memo) -> None:
        self.memo = memo
