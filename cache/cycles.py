"""The exceptions that unwind the query stack at a dependency cycle."""

from typing import Final

from cache.memo import MARKED, Memo

# The members of a cycle all have the same reads, which end with the members. This stands for their fingerprints.
ON_CYCLE: Final = b"on a cycle"


class Cycle(BaseException):
    """Unwinds queries that wait for one another, as far as the first member. Its members are those with a fallback."""

    def __init__(self, waiting: list[Memo], reads: dict[Memo, None]) -> None:
        breakers = [memo for memo in waiting if memo.query.breaks_cycles]
        self.members = {memo: memo.query.on_cycle for memo in breakers or waiting if memo.query.on_cycle}
        self.reads = reads
        if not self.members:
            raise RuntimeError("a cycle of queries: " + " -> ".join(memo.query.name for memo in waiting))


class MustRun(BaseException):
    """Unwinds to a memo whose verification has reached itself or one of its callers.

    That proves no cycle, since a fallback's reads are not all its own. Running the memo shows whether there is one.
    """

    def __init__(self, memo: Memo) -> None:
        self.memo = memo


def is_on_the_same_cycle(other: Memo | None, member: Memo) -> bool:
    """Whether `other` is still unverified, and got its last result in the same cycle as `member`."""
    if other is None or other is member:
        return other is member
    return (
        other.state == MARKED
        and other.read_fingerprints == member.read_fingerprints
        and other.read_ids() == member.read_ids()
    )
