"""Text with optional line breaks, and the algorithm that chooses among them (Wadler's pretty printer)."""

from __future__ import annotations

from enum import Enum
from typing import Final

WIDTH: Final = 120


class Break(Enum):
    SPACE = " "  # A space if its group fits on the line, else a line break.
    SOFT = ""  # Nothing if its group fits, else a line break.
    HARD = "\n"


class Comment:
    """A comment has no width, and forces the groups around it to break. A line break must come next."""

    def __init__(self, text: str) -> None:
        self.text = text


class Group:
    """A group's own breaks either all become line breaks, or none does."""

    def __init__(self, *parts: Document) -> None:
        self.parts = list(parts)
        self.broken = _must_break(self.parts)


class Indent:
    """Indents the lines that start inside it: past its surroundings or, if `anchored`, past the current line."""

    def __init__(self, *parts: Document, by: int = 2, anchored: bool = False) -> None:
        self.parts, self.by, self.anchored = list(parts), by, anchored
        self.broken = _must_break(self.parts)


class Hug:
    """Two layouts of the same parts: `hugged` if `opening`, its start, has room on the line, and else `spread`."""

    def __init__(self, opening: Group, hugged: Document, spread: Group) -> None:
        self.opening, self.parts, self.spread = opening, [hugged], spread
        self.broken = spread.broken


Document = str | Break | Comment | Group | Indent | Hug | list["Document"]
_Frame = tuple[int, bool, Document]  # The indentation, whether breaks are taken, and what to print.


def _must_break(document: Document) -> bool:
    if isinstance(document, list):
        return any(map(_must_break, document))
    if isinstance(document, Group | Indent | Hug):
        return document.broken
    return document is Break.HARD or isinstance(document, Comment)


def _fits(group: Group, room: int, rest: list[_Frame]) -> bool:
    """Whether the group, and what follows it up to the next possible break, has room on this line."""
    pending: list[tuple[bool, Document]] = [(False, group.parts)]
    following = len(rest)
    while room >= 0 and (pending or following):
        if not pending:
            following -= 1
            pending.append(rest[following][1:])
        broken, document = pending.pop()
        if isinstance(document, str):
            room -= len(document)
        elif isinstance(document, Break):
            if broken:
                return True
            room -= len(document.value)
        elif isinstance(document, Hug) and broken:
            pending.append((broken, document.spread))
        elif not isinstance(document, Comment):
            parts = document if isinstance(document, list) else document.parts
            pending += ((broken, part) for part in reversed(parts))
    return room >= 0


def render(document: Document) -> str:
    lines: list[str] = []
    line, margin = "", 0  # The current line, less its indentation.
    stack: list[_Frame] = [(0, True, document)]
    while stack:
        indent, broken, document = stack.pop()
        if isinstance(document, str):
            line += document
        elif isinstance(document, list):
            stack += ((indent, broken, part) for part in reversed(document))
        elif isinstance(document, Comment):
            line += f" {document.text}" if line else document.text
        elif isinstance(document, Group):
            room = WIDTH - margin - len(line)
            stack.append((indent, document.broken or not _fits(document, room, stack), document.parts))
        elif isinstance(document, Hug):
            hugs = _fits(document.opening, WIDTH - margin - len(line), [])
            stack.append((indent, True, document.parts if hugs else document.spread.parts))
        elif isinstance(document, Indent):
            stack.append(((margin if document.anchored else indent) + document.by, broken, document.parts))
        elif broken or document is Break.HARD:
            lines.append(line and " " * margin + line)
            line, margin = "", indent
        else:
            line += document.value
    return "\n".join([*lines, line and " " * margin + line])
