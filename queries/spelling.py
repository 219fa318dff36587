"""Guessing what a name that means nothing was meant to be."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from heapq import nsmallest

_LIKENESS = 0.65
_MANY_NAMES, _SHORTLIST = 100, 12
_TYPE_SPELLINGS = {
    **dict.fromkeys(("int", "integer", "number", "non_neg_integer", "pos_integer", "long"), "i64"),
    **dict.fromkeys(("float", "double"), "f64"),
    **dict.fromkeys(("bool", "boolean"), "Bool"),
    **dict.fromkeys(("string", "str", "binary"), "String"),
    **{"bytes": "Bytes", "bitstring": "Bytes"},
    **{"atom": "Atom", "list": "[a]", "map": "%{k => v}", "tuple": "{a, b}", "void": "Nil", "never": "Never"},
}


def closest(name: str, known: Iterable[str]) -> str:
    """Empty if nothing is close."""
    others = sorted(set(known) - {name})
    letters, grams = _letters(name), _grams(name)
    if anagram := next((other for other in others if _letters(other) == letters), ""):
        return anagram
    if len(others) > _MANY_NAMES:  # difflib is slow, so it ranks only the names that share the most with this one.
        others = nsmallest(_SHORTLIST, others, key=lambda other: len(grams ^ _grams(other)) / (len(name) + len(other)))
    return next(iter(get_close_matches(name, others, n=1, cutoff=_LIKENESS)), "")


@lru_cache(maxsize=1 << 14)
def _letters(name: str) -> str:
    return "".join(sorted(name.lower()))


@lru_cache(maxsize=1 << 14)
def _grams(name: str) -> frozenset[str]:
    """Its letters, and its pairs of adjacent letters."""
    return frozenset((*name, *map(str.__add__, name, name[1:])))


def suggestion(name: str, known: Iterable[str]) -> tuple[str, ...]:
    return (f"did you mean `{close}`?",) if (close := closest(name, known)) else ()


def misspelt_type_hint(variable: str) -> str:
    """Empty unless the name of this type variable looks like a type from another language."""
    if variable in _TYPE_SPELLINGS:
        return f"a lower-case `{variable}` is a type variable: did you mean `{_TYPE_SPELLINGS[variable]}`?"
    if re.fullmatch(r"([iuf]|u?int|float)\d\d+", variable):
        return f"`{variable}` is a type variable: the numbers are `i8` to `i64`, `u8` to `u64` and `f16` to `f64`"
    return ""


def name_character(invisible: str) -> str:
    name = unicodedata.name(invisible, "").lower()
    return f"the character U+{ord(invisible):04X}" + (f" ({name})" if name else "")
