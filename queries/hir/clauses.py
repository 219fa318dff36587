"""The clauses of one overload, top-level or local."""

from collections.abc import Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.control import check_guard
from queries.hir.literals import adapt
from queries.hir.patterns import check_patterns, is_irrefutable, subject_of
from queries.hir.rows import Remainder, Row, Rows
from queries.scopes.annotations import resolve_type
from queries.syntax import nodes as ast
from queries.types.graph import Type
from queries.types.relations import is_subtype


class Clauses:
    """Checks clauses in order, each knowing what those before it have matched."""

    def __init__(self, cx: Checker, parameters: tuple[Type, ...], count: int) -> None:
        self._several = count > 1
        self._cx = cx
        self._parameters = parameters
        self._rows = Rows()
        self._left: dict[int, Remainder] = {}
        self._sound = True

    def check(self, clause: ast.Clause, type_variables: tuple[str, ...], result: Type | None) -> hir.Clause:
        cx = self._cx
        outer, before = cx.env, cx.mistakes
        cx.env = outer.child()
        cx.env.type_variables = outer.type_variables.union(type_variables)
        written = [parameter.pattern for parameter in clause.parameters]
        patterns = check_patterns(cx, written, self._seen(written) if self._left else self._parameters)
        self._sound = self._sound and cx.mistakes == before
        if self._sound:
            self._rows.warn_if_hiding(cx, self._parameters, patterns, clause.name_span)
        if self._several and clause.result is not None:
            # It may promise less than the overload does. Mistakes in it were reported with the family.
            result = resolve_type(cx.scope(), clause.result)
        guard = check_guard(cx, clause.guard)
        if clause.result is not None and result is not None:
            body = cx.require(cx.expr(clause.body, result), result, clause.result.span)
        else:
            body = cx.expr(clause.body, result)
            if result is not None and not is_subtype(body.type, result, cx.home):
                body = cx.adopt(adapt(body, result, cx.home))
        # A clause with a syntax error may have lost its refinement.
        if guard is None and self._sound and clause.body.statements != (ast.Invalid(clause.name_span),):
            self._rows.add(patterns)
            if self._several:
                self._narrow(written, patterns)
        cx.env = outer
        return hir.Clause(cx.item, clause.name_span, patterns, guard, body)

    def total(self) -> bool:
        rows = self._rows.all
        if not self._sound or (rows and all(map(is_irrefutable, rows[-1]))):
            return True
        return self._cx.coverage.missing(self._parameters, rows) is None

    def _narrow(self, written: Sequence[ast.Pattern], row: Row) -> None:
        """A parameter loses the members that a clause takes whatever the other arguments are."""
        refutable = [index for index, pattern in enumerate(row) if not is_irrefutable(pattern)]
        if len(refutable) == 1 and len(self._cx.reveal(self._parameters[index := refutable[0]]).members) > 1:
            if index not in self._left:
                self._left[index] = Remainder(self._cx, self._parameters[index])
            self._left[index].take(row[index], written[index])

    def _seen(self, written: Sequence[ast.Pattern]) -> list[Type]:
        seen = list(self._parameters)
        for index, left in self._left.items():
            seen[index] = subject_of(self._cx, written[index], left.seen_by(written[index]), seen[index])
        return seen
