"""The patterns of the unguarded clauses seen so far, and what they leave for the next clause."""

from collections.abc import Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.patterns import can_match
from queries.places import Span
from queries.syntax import nodes as ast
from queries.types.graph import Type, intern_union

Row = tuple[hir.Pattern, ...]


def _key(row: Row) -> str | None:
    """Rows that start with different literals or tags share no value."""
    first = row[0] if row else None
    if isinstance(first, hir.TuplePattern):
        return _key(first.elements)
    return first.value.text if isinstance(first, hir.Equals) and isinstance(first.value, hir.Constant) else None


class Rows:
    """Indexed by key, so that a long table of literals or tags is not compared pair by pair."""

    def __init__(self) -> None:
        self.all: list[Row] = []
        self._by_key: dict[str | None, list[Row]] = {}

    def add(self, row: Row) -> None:
        self.all.append(row)
        self._by_key.setdefault(_key(row), []).append(row)

    def warn_if_hiding(self, cx: Checker, types: Sequence[Type], row: Row, span: Span) -> None:
        key = _key(row)
        rivals = self.all if key is None else self._by_key.get(key, []) + self._by_key.get(None, [])
        if rivals and not cx.coverage.reachable(types, rivals, row):
            cx.warn("unreachable-clause", "this clause never runs: the clauses above it match all that it does", span)


def remainder(cx: Checker, seen: Type, patterns: Sequence[hir.Pattern], newest: ast.Pattern) -> Type:
    """`seen` less the members that the patterns cover. Only those that the newest can match may have changed."""
    left: list[Type] = []
    for member in seen.members:
        left += cx.coverage.remainder(member, patterns).members if can_match(cx, newest, member) else (member,)
    return seen if tuple(left) == seen.members else intern_union(left)
