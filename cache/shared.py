"""The interface of the caches that checkouts and machines share."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple, Protocol


class Hit(NamedTuple):
    data: bytes
    source: Literal["local", "remote"]


class SharedCache(Protocol):
    """Immutable entries, each under the SHA-256 of all that determines it. No method raises, or gives damaged bytes."""

    def get(self, keys: Sequence[bytes]) -> Mapping[bytes, Hit]:
        """Ask for many at once: those that the user's folder lacks are fetched in parallel."""

    def put(self, entries: Mapping[bytes, bytes]) -> None:
        """Uploads, if there are any, go on in the background."""
