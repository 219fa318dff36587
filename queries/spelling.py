"""Guessing what a name that means nothing was meant to be."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

_LIKENESS = 0.65
_TYPE_SPELLINGS = {
    **dict.fromkeys(("int", "integer", "number", "non_neg_integer", "pos_integer", "long"), "i64"),
    **dict.fromkeys(("float", "double"), "f64"),
    **dict.fromkeys(("bool", "boolean"), "Bool"),
    **dict.fromkeys(("string", "str", "binary"), "String"),
    **{"atom": "Atom", "list": "[a]", "map": "%{k => v}", "tuple": "{a, b}", "void": "Nil", "never": "Never"},
}


def closest(name: str, known: Iterable[str]) -> str:
    """Empty if nothing is close."""
    others = sorted(set(known) - {name})
    same_letters = [other for other in others if sorted(other.lower()) == sorted(name.lower())]
    return next(iter(same_letters + get_close_matches(name, others, n=1, cutoff=_LIKENESS)), "")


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
