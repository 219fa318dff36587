"""The pages of a manual, as `queries/ide/manual_pages.py` sends them."""

from msgspec import Struct

Target = tuple[str, str]  # A module's id, and an anchor on its page or "".


class Entry(Struct):
    lines: list[str]
    comment: str
    effect: str
    names: list[str]
    anchors: list[str]
    links: dict[str, Target]  # For the names in its code.
    mentions: dict[str, Target]  # For the code spans of its comment.


class Section(Struct):
    kind: str
    title: str
    opening: str
    entries: list[Entry]

    @property
    def anchors(self) -> list[str]:
        """The hyphens keep these apart from any function's name."""
        if self.kind in ("function", "macro"):
            return list(dict.fromkeys(name for entry in self.entries for name in entry.names)) or [self.title]
        return self.entries[0].anchors if self.kind == "type" else [f"{self.kind}-section"]


class Page(Struct):
    module: str
    name: str
    title: str
    package: str
    introduction: Entry
    sections: list[Section]

    @property
    def kind(self) -> str:
        return "protocol" if self.introduction.lines else "module"


class Manual(Struct):
    title: str
    pages: list[Page]
    other_pages: list[Page]  # Of dependencies and the standard library.
