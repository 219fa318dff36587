"""Choosing among overloads at compile time, by the values of the arguments."""

from collections.abc import Sequence
from typing import Any

from queries.ids import NO_MODULE
from queries.macros.lookup import Layer, MacroScope
from queries.macros.match_cost import ANYTHING, MISFIT, match_cost, outer_type
from queries.syntax import nodes
from queries.types.graph import Type
from queries.types.inference import accepts
from queries.types.tags import ByTag, tag_of


class Overloads:
    """The clauses of one layer by their parameter types, the more specific first."""

    def __init__(self, layer: Layer) -> None:
        rows = [[outer_type(p.annotation, home) for p in c.parameters] for c, home in layer.clauses]
        agreed = [set(column) - {ANYTHING} for column in zip(*rows)]
        results = [outer_type(clause.result, home) for clause, home in layer.clauses]
        self._rows = list(zip(layer.clauses, map(tuple, rows), results))
        # A parameter with no annotation ranks as the type that the others agree on, and so stays in its place.
        ranked = {
            row: tuple(next(iter(others)) if len(others) == 1 else own for own, others in zip(row, agreed))
            for _, row, _ in self._rows
        }
        distinct = ByTag(set(ranked.values()), lambda row: tag_of(row[0]) if row else None)
        beaten = {one: sum(_beats(other, one) for other in distinct.near(distinct.tag(one))) for one in distinct.all}
        self._rows.sort(key=lambda row: beaten[ranked[row[1]]])
        self._types = list(ranked)

    def applicable(
        self, arguments: Sequence[Any]
    ) -> list[tuple[tuple[nodes.Clause, MacroScope], tuple[Type, ...], Type]]:
        """Each clause comes with its parameter types and its result type."""
        if len(self._types) == 1:
            return self._rows if sum(map(match_cost, self._types[0], arguments)) < MISFIT else []
        costs = {types: sum(map(match_cost, types, arguments)) for types in self._types}
        return sorted((row for row in self._rows if costs[row[1]] < MISFIT), key=lambda row: costs[row[1]])


def _beats(one: tuple[Type, ...], other: tuple[Type, ...]) -> bool:
    return one != other and accepts(other, one, NO_MODULE) and not accepts(one, other, NO_MODULE)
