"""All that the compiler knows of the outside world."""

from cache import Database, input_query
from cache.record import Record


class Settings(Record, frozen=True):
    name: str
    main: str  # The module with the entry point; empty for the default.
    script: bool


@input_query
def source_bytes(db: Database, file: str) -> bytes | None:
    return None


@input_query
def source_files(db: Database) -> tuple[str, ...]:
    """Sorted, and relative to the project."""
    return ()


@input_query
def settings(db: Database) -> Settings:
    return Settings("", "", False)
