"""Indenting a line as it is typed, where an editor's own rules, which go one level at a time, are wrong.

An `end` may close a clause and its `case` at once, and a clause begins with nothing that a rule could notice. The text
is half typed, so this goes by the indentation of the lines above, and not by a tree.
"""

import re
from collections.abc import Iterator
from typing import Final

TRIGGERS: Final = ("\n", "d", "e", ">")  # A new line, and the last characters of `end`, `else` and `->`.
_TEXT: Final = re.compile(r'"""(?s:.*?)(?:"""|\Z)|"(?>[^"\\\n]|\\.)*+"?|(?<![\w?)\]])\?\\?\S|~r/(?>[^/\\\n]|\\.)*+|#.*')
_OPENS_BLOCK: Final = re.compile(r"(?:(?<![\w.:])(?:do|else|fn)|\bfn\b(?!.*\bend\b).*->)$")
_STARTS_HEAD: Final = re.compile(r"(?<![\w.:])(?:with|for|if|case|defp?|defmacro)\s")


def _code_lines(text: str) -> list[str]:
    """Comments are dropped, and each literal that may hold any text becomes `_`."""
    return _TEXT.sub(lambda found: "_" * (found[0][0] != "#") + "\n" * found[0].count("\n"), text).split("\n")


def _margin(line: str) -> str:
    return line[: len(line) - len(line.lstrip(" \t"))]


def _is_clause(line: str) -> bool:
    is_balanced = sum(map(line.count, "([{")) == sum(map(line.count, ")]}"))
    return line.endswith("->") and is_balanced and not _OPENS_BLOCK.search(line)


def _open_lines(above: list[str]) -> Iterator[str]:
    """The first line of each clause and block that is still open, innermost first."""
    narrowest = None
    for line in filter(None, map(str.rstrip, reversed(above))):
        if narrowest is None or len(_margin(line)) < narrowest:
            is_head = narrowest is not None and _STARTS_HEAD.search(line)
            if _is_clause(line) or _OPENS_BLOCK.search(line) or is_head:
                yield line
            narrowest = len(_margin(line))


def _statement_start(above: list[str]) -> str:
    """For a head of several lines, as in `with a <- f(),`."""
    row = len(above) - 1
    while row and above[row - 1].rstrip().endswith(","):
        row -= 1
    return next((line for line in reversed(above[row:]) if _STARTS_HEAD.search(line)), above[-1])


def _wanted_margin(above: list[str], line: str, unit: str) -> str | None:
    """None leaves the line as it is."""
    if above and above[-1].rstrip().endswith(" do"):
        above = [*above[:-1], _margin(_statement_start(above)) + "do"]
    if line.strip() in ("end", "else"):
        return next((_margin(opener) for opener in _open_lines(above) if not _is_clause(opener)), None)
    opener = next(_open_lines(above), None)
    if opener is not None and _is_clause(line.rstrip()):
        return _margin(opener) + unit * (not _is_clause(opener))
    follows_opener = above and opener == above[-1].rstrip()
    return _margin(opener) + unit if opener is not None and follows_opener else None


def reindent(text: str, row: int, typed: str, unit: str) -> dict[int, tuple[int, str]]:
    """For each line that should move, by its index: the length of its margin, and its new margin."""
    written = re.split(r"\r\n?|\n", text)[: row + 1]
    if row >= len(written) or (typed != "\n" and not written[row].endswith(("end", "else", "->"))):
        return {}
    *above, line = _code_lines("\n".join(written))
    if line[: len(_margin(written[row]))] != _margin(written[row]):  # It is inside a string.
        return {}
    margins = {row: _wanted_margin(above, line, unit)}
    # A name such as `ending` is taken for a keyword while it is being typed, so its line is put back when it is whole.
    was_mistaken = typed == "\n" and above and re.match(r"\s*(?:end|else)\w", above[-1])
    if was_mistaken and (opener := next(_open_lines(above[:-1]), None)):
        margins[row - 1] = margin = _margin(opener) + unit
        margins[row] = _wanted_margin([*above[:-1], margin + above[-1].lstrip()], line, unit) or margin
    moves = {index: (_margin(written[index]), new) for index, new in margins.items() if new is not None}
    return {index: (len(old), new) for index, (old, new) in moves.items() if old != new}
