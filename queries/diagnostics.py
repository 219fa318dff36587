"""Errors and warnings, as values that are stored with the result that found them."""

from cache.record import Record
from queries.places import Place


class Label(Record, frozen=True):
    place: Place
    text: str


class Fix(Record, frozen=True):
    """An edit that would mend the mistake: `text` replaces `place`."""

    title: str
    place: Place
    text: str


class Diagnostic(Record, frozen=True):
    code: str
    message: str
    place: Place
    notes: tuple[str, ...] = ()
    labels: tuple[Label, ...] = ()
    hint: str = ""
    fixes: tuple[Fix, ...] = ()
    severity: str = "error"
    verbose_notes: tuple[str, ...] = ()  # These of the `notes` are in the JSON, and are left out of the text.

    @property
    def brief_notes(self) -> list[str]:
        return [note for note in self.notes if note not in self.verbose_notes]
