"""Guessing what a name that means nothing was meant to be."""

import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_LIKENESS = 0.65


def closest(name: str, known: Iterable[str]) -> str:
    """Empty if nothing is close."""
    others = sorted(set(known) - {name})
    same_letters = [other for other in others if sorted(other.lower()) == sorted(name.lower())]
    return next(iter(same_letters + get_close_matches(name, others, n=1, cutoff=_LIKENESS)), "")


def suggestion(name: str, known: Iterable[str]) -> tuple[str, ...]:
    return (f"did you mean `{close}`?",) if (close := closest(name, known)) else ()


def name_character(invisible: str) -> str:
    name = unicodedata.name(invisible, "").lower()
    return f"the character U+{ord(invisible):04X}" + (f" ({name})" if name else "")
