"""The patterns of the unguarded clauses seen so far, and what they leave for the next clause.

Both are indexed by literal, so that a long table of clauses is not compared pair by pair.
"""

from collections.abc import Iterator, Sequence
from itertools import islice

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.coverage import Example, pattern_tag
from queries.hir.patterns import can_match, is_irrefutable, subject_of, written_tag
from queries.places import Span
from queries.syntax import nodes as ast
from queries.types.build import NEVER
from queries.types.graph import Type, intern_union
from queries.types.tags import ByTag, tag_of

Row = tuple[hir.Pattern, ...]
Path = tuple[int, ...]
_MOST_PATHS = 8


def _literals(row: Row, path: Path) -> Iterator[tuple[Path, str]]:
    for index, pattern in enumerate(row):
        if isinstance(pattern, hir.TuplePattern | hir.ListPattern):
            yield from _literals(pattern.elements, (*path, index))
        elif not isinstance(pattern, hir.Typed) and (tag := pattern_tag(pattern)) is not None:
            yield (*path, index), tag


class Rows:
    def __init__(self) -> None:
        self.all: list[Row] = []
        self._by_path: dict[Path, ByTag[Row]] = {}

    def add(self, row: Row) -> None:
        self.all.append(row)
        for index in self._by_path.values():
            index.add(row)

    def _index(self, path: Path) -> ByTag[Row]:
        if path not in self._by_path:
            self._by_path[path] = ByTag(self.all, lambda row: dict(_literals(row, ())).get(path))
        return self._by_path[path]

    def warn_if_hiding(self, cx: Checker, types: Sequence[Type], row: Row, span: Span) -> None:
        rivals: Sequence[Row] = self.all
        if len(rivals) > _MOST_PATHS:
            options = (self._index(path).near(tag) for path, tag in islice(_literals(row, ()), _MOST_PATHS))
            rivals = min(options, key=len, default=rivals)
        if rivals and not cx.coverage.reachable(types, rivals, row):
            cx.warn("unreachable-clause", "this clause never runs: the clauses above it match all that it does", span)


class Remainder:
    """A subject's type, less the members that the patterns so far cover whole."""

    def __init__(self, cx: Checker, whole: Type) -> None:
        self._cx = cx
        self._whole = whole
        self._members: ByTag[Type] | None = None
        self._left: dict[Type, Type] = {}  # Of each member that has lost something: an opaque one may lose a part.
        self._patterns = ByTag[hir.Pattern]((), pattern_tag)

    def _near(self, tag: str | None) -> Sequence[Type]:
        self._members = self._members or ByTag(self._whole.members, tag_of)
        return self._members.near(tag)

    def take(self, pattern: hir.Pattern, written: ast.Pattern) -> None:
        self._patterns.add(pattern)
        for member in self._near(pattern_tag(pattern)):
            left = self._left.get(member, member)
            if left is not NEVER and can_match(self._cx, written, left):
                rest = self._cx.coverage.remainder(left, self._patterns.near(tag_of(member)))
                if rest is not left:
                    self._left[member] = rest

    def seen_by(self, written: ast.Pattern | None) -> Type:
        """What is left, without the members that have another tag than the pattern."""
        if not self._left:
            return self._whole
        near = self._near(None if written is None else written_tag(written))
        return intern_union([part for member in near for part in self._left.get(member, member).members])


class ParameterRows:
    """What the clauses of one function have matched so far."""

    def __init__(self, cx: Checker, parameters: tuple[Type, ...], count: int) -> None:
        self._cx = cx
        self._parameters = parameters
        self._several = count > 1
        self._rows = Rows()
        self._left: dict[int, Remainder] = {}
        self._sound = True

    def seen_by(self, written: Sequence[ast.Pattern]) -> list[Type]:
        seen = list(self._parameters)
        for index, left in self._left.items():
            seen[index] = subject_of(self._cx, written[index], left.seen_by(written[index]), seen[index])
        return seen

    def enter(self, row: Row, is_sound: bool, span: Span) -> None:
        """A faulty pattern leaves coverage in doubt from then on."""
        self._sound = self._sound and is_sound
        if self._sound:
            self._rows.warn_if_hiding(self._cx, self._parameters, row, span)

    def take(self, written: Sequence[ast.Pattern], row: Row) -> None:
        """A parameter loses the members that an unguarded clause takes whatever the other arguments are."""
        if not self._sound:
            return
        self._rows.add(row)
        refutable = [index for index, pattern in enumerate(row) if not is_irrefutable(pattern)] if self._several else []
        if len(refutable) == 1 and len(self._cx.reveal(self._parameters[index := refutable[0]]).members) > 1:
            if index not in self._left:
                self._left[index] = Remainder(self._cx, self._parameters[index])
            self._left[index].take(row[index], written[index])

    def missing(self) -> Example | None:
        rows = self._rows.all
        if not self._sound or (rows and all(map(is_irrefutable, rows[-1]))):
            return None
        return self._cx.coverage.missing(self._parameters, rows)
