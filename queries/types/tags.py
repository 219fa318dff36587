"""Indexing the members of a union by tag, so that a large union is not searched member by member."""

from collections.abc import Callable, Iterable, Sequence
from typing import Generic, TypeVar

from queries.types.graph import Kind, Type

Element = TypeVar("Element")
_TAGGING = frozenset((Kind.ATOM, Kind.BOOL, Kind.INT_LITERAL, Kind.STRING_LITERAL, Kind.STRUCT))


def tag_of(member: Type) -> str | None:
    """`ok` for `:ok` or `{:ok, a}`, and a struct's name for a struct. Types with different tags are disjoint."""
    first = member.children[0] if member.kind == Kind.TUPLE and member.children else member
    return first.label if first.kind in _TAGGING else None


class ByTag(Generic[Element]):
    """An index of types, or of rows of patterns, by their tags."""

    def __init__(self, elements: Iterable[Element], tag: Callable[[Element], str | None]) -> None:
        self.all: list[Element] = []
        self.tag = tag
        self._untagged: list[Element] = []
        self._tagged: dict[str, list[Element]] = {}
        for element in elements:
            self.add(element)

    def add(self, element: Element) -> None:
        self.all.append(element)
        tag = self.tag(element)
        (self._untagged if tag is None else self._tagged.setdefault(tag, [])).append(element)

    def near(self, tag: str | None) -> Sequence[Element]:
        """The elements with this tag or with none, which are all that may overlap a type with this tag."""
        if tag is None:
            return self.all
        return self._tagged[tag] + self._untagged if tag in self._tagged else self._untagged
