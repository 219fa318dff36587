"""No-break spaces and other invisible characters in code, which come with text that is pasted from a web page."""

import unicodedata

from queries.diagnostics import Diagnostic, Fix
from queries.places import Place, make_span
from queries.spelling import name_character
from queries.syntax.lexer import Tokens

_BLANK_LETTERS = "\u115f\u1160\u2800\u3164\uffa0"  # Python calls these printable, but they draw nothing.


def invisible_offsets(tokens: Tokens) -> list[int]:
    """Where they are, outside strings and comments."""
    if "stray" not in tokens.kinds:
        return []
    strays = (start for kind, start in zip(tokens.kinds, tokens.starts) if kind == "stray")
    return [at for at in strays if not tokens.source[at].isprintable() or tokens.source[at] in _BLANK_LETTERS]


def blanked(text: str, offsets: list[int]) -> str:
    """`text` with a plain space at each offset, so that every position stays."""
    characters = list(text)
    for offset in offsets:
        characters[offset] = " "
    return "".join(characters)


def _replacement(character: str) -> str:
    return {"Zs": " ", "Zl": "\n", "Zp": "\n"}.get(unicodedata.category(character), "")


def invisible_error(file: str, text: str, offsets: list[int]) -> Diagnostic:
    """One error for the whole file, with one fix that mends them all."""
    first, last = offsets[0], offsets[-1]
    mended = "".join(_replacement(text[at]) + text[at + 1 : to] for at, to in zip(offsets, [*offsets[1:], last + 1]))
    action = {" ": "Replace it with a plain space.", "\n": "Replace it with a line break.", "": "Delete it."}
    return Diagnostic(
        "syntax",
        f"Outside strings and comments, Zap does not allow {name_character(text[first])}.",
        Place(file, "", make_span(first, first + 1)),
        (f"This file has {len(offsets):,} invisible characters in its code.",) if len(offsets) > 1 else (),
        hint=action[_replacement(text[first])],
        fixes=(Fix("Replace the invisible characters", Place(file, "", make_span(first, last + 1)), mended),),
    )
