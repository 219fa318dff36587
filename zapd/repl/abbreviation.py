"""Shortening a value that would fill the terminal."""

from typing import Final

from zapd.repl.statements import LAST_VALUE

_LONGEST: Final = 2000  # About one screen.
_HEAD: Final = 800
_TAIL: Final = 200
_SLACK: Final = 40  # How far a cut may move, to fall between two elements.


def abbreviated(shown: str) -> str:
    """Keeps the start and the end of what `inspect` wrote, and says how to see the rest."""
    if len(shown) <= _LONGEST:
        return shown
    head, tail = shown[:_HEAD], shown[-_TAIL:]
    if (comma := head.rfind(", ", -_SLACK)) >= 0:
        head = head[: comma + 2]
    if (comma := tail.find(", ", 0, _SLACK)) >= 0:
        tail = tail[comma:]
    hidden = len(shown) - len(head) - len(tail)
    return f"{head}…{tail}\n({hidden:,} characters are left out; `println(inspect({LAST_VALUE}))` shows all.)"
