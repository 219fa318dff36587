"""The clauses of one overload, top-level or local."""

from collections.abc import Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.control import check_guard, warn_unreachable
from queries.hir.patterns import can_match, check_patterns, is_irrefutable
from queries.syntax import nodes as ast
from queries.types.build import NEVER
from queries.types.graph import Type


class Clauses:
    """Checks clauses in order, each knowing what those before it have matched."""

    def __init__(self, cx: Checker, parameters: tuple[Type, ...]) -> None:
        self._cx = cx
        self._parameters = parameters
        self._rows: list[tuple[hir.Pattern, ...]] = []
        self._sound = True

    def check(self, clause: ast.Clause, type_variables: tuple[str, ...], result: Type | None) -> hir.Clause:
        cx = self._cx
        outer, before = cx.env, cx.mistakes
        cx.env = outer.child()
        cx.env.type_variables = outer.type_variables.union(type_variables)
        written = [parameter.pattern for parameter in clause.parameters]
        patterns = check_patterns(cx, written, self._narrowed(written) if self._rows else self._parameters)
        self._sound = self._sound and cx.mistakes == before
        if self._sound and self._rows and not cx.coverage.reachable(self._parameters, self._rows, patterns):
            warn_unreachable(cx, clause.name_span)
        guard = check_guard(cx, clause.guard)
        body = cx.expr(clause.body, None) if result is None else cx.check(clause.body, result)
        if guard is None:
            self._rows.append(patterns)
        cx.env = outer
        return hir.Clause(cx.item, clause.name_span, patterns, guard, body)

    def total(self) -> bool:
        if not self._sound or (self._rows and all(map(is_irrefutable, self._rows[-1]))):
            return True
        return self._cx.coverage.missing(self._parameters, self._rows) is None

    def _narrowed(self, written: Sequence[ast.Pattern]) -> list[Type]:
        """Each parameter's type, less the members that an earlier clause takes whatever the other arguments are."""
        cx, types = self._cx, list(self._parameters)
        for index, whole in enumerate(types):
            if self._sound and len(cx.reveal(whole).members) > 1:
                taken = [row[index] for row in self._rows if all(map(is_irrefutable, row[:index] + row[index + 1 :]))]
                left = cx.coverage.remainder(whole, taken)
                if left is not NEVER and can_match(cx, written[index], left):
                    types[index] = left
        return types
