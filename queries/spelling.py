"""Guessing what a name that means nothing was meant to be."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from heapq import nsmallest
from os.path import commonprefix

_LIKENESS = 0.65
_MANY_NAMES, _SHORTLIST = 100, 12
_MOST_SLIPS = 2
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
    return _closest(name, tuple(known))


@lru_cache(maxsize=64)
def _closest(name: str, known: tuple[str, ...]) -> str:
    """A name in a `fn` is looked for again in each trial of it."""
    others = sorted(set(known) - {name})
    letters, grams = _letters(name), _grams(name)
    if anagram := next((other for other in others if len(other) == len(name) and _letters(other) == letters), ""):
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


def module_suggestion(name: str, known: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"did you mean `{other}`?" for other in similar_modules(name, known)[:1])


def similar_modules(name: str, known: Iterable[str]) -> list[str]:
    """Those whose names end with this one, and then those that differ from it by a slip in one part.

    Whole names are no guide, since those of one project are alike in all but their last parts.
    """
    parts, ranked = name.split("."), []
    for position, other in enumerate(known):
        theirs = other.split(".")
        differing = [pair for pair in zip(reversed(parts), reversed(theirs)) if pair[0] != pair[1]]
        if other == name or len(differing) > 1 or len(theirs) < len(parts):
            continue
        if (slips := _slips(*differing[0]) if differing else 0) is not None:
            ranked.append((slips, len(theirs), position, other))
    return [entry[-1] for entry in sorted(ranked)]


@lru_cache(maxsize=1 << 12)
def _slips(written: str, meant: str) -> int | None:
    """How many letters were added, dropped, changed or swapped, whatever their case. None if too many for the name."""
    written, meant = written.lower(), meant.lower()
    if len(written) >= 3 and meant.startswith(written) and len(meant) <= 2 * len(written):
        return min(len(meant) - len(written), _MOST_SLIPS)
    most = 0 if min(len(written), len(meant)) < 2 or len(meant) < 3 else 1 if len(written) < 7 else _MOST_SLIPS
    return next((count for count in range(most + 1) if _is_within(written, meant, count)), None)


def _is_within(first: str, second: str, edits: int) -> bool:
    """Whether the Damerau-Levenshtein distance is at most `edits`."""
    if first == second or not edits or abs(len(first) - len(second)) > edits:
        return first == second
    same = len(commonprefix([first, second]))
    first, second = first[same:], second[same:]
    rests = [(first[1:], second), (first, second[1:]), (first[1:], second[1:])]
    rests += [(first[2:], second[2:])] * (first[:2] == second[1::-1])
    return any(_is_within(*rest, edits - 1) for rest in rests)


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
