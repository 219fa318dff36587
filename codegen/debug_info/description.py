"""What a debugger is to be told. It travels as one more of the program's files, so whatever keys those covers it."""

from typing import Final, Literal

from cache.record import Record

DESCRIPTION_FILE: Final = "debug/description.json"
FOLDERS_FILE: Final = "debug/folders.json"  # Where each package is on this machine, which no query may know.
WORD_BITS: Final = 64
NO_SCOPE: Final = -1


class Part(Record, frozen=True):
    name: str  # Empty where parts go by position.
    offset: int  # In words.
    layout: str


class Layout(Record, frozen=True):
    """How a snapshot lies in its words. A `label` has no words, and is shown as its `title`.

    The first word of an `enumeration` is the index of one of its `labels`, and that of `variants` of one of its parts.
    """

    kind: Literal["number", "string", "label", "fields", "enumeration", "variants"]
    title: str
    words: int
    parts: tuple[Part, ...] = ()
    labels: tuple[str, ...] = ()


class Variable(Record, frozen=True):
    """Each opens a scope inside that of `outer`, so a later variable hides an earlier one of its name."""

    name: str
    zig_name: str
    layout: str
    outer: int  # An index into `Function.variables`, or `NO_SCOPE`.
    argument: int  # Its position from 1, or 0. An argument is in scope in the whole function.


class Function(Record, frozen=True):
    """`lines` has a Zap line and a scope for each line of the Zig function. A step passes over line 0."""

    name: str
    file: str
    line: int
    variables: tuple[Variable, ...]
    lines: tuple[tuple[int, int], ...]


class Description(Record, frozen=True):
    """The keys of `functions` and `symbols` are the names of Zig functions."""

    functions: dict[str, Function]
    symbols: dict[str, str]  # A name for each function that has no lines to step through.
    layouts: dict[str, Layout]
    entry: str
