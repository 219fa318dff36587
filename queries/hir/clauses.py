"""The clauses of one overload, top-level or local."""

from collections.abc import Iterable, Sequence

from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.control import check_guard
from queries.hir.externs import check_extern
from queries.hir.literals import adapt
from queries.hir.patterns import check_patterns
from queries.hir.rows import ParameterRows
from queries.scopes.annotations import resolve_type
from queries.scopes.bounds import implied_by
from queries.syntax import nodes as ast
from queries.syntax.desugar import arities, names_in_defaults
from queries.types.build import union
from queries.types.constraints import Constraint
from queries.types.graph import Type
from queries.types.relations import is_subtype


class Clauses:
    """Checks clauses in order, each knowing what those before it have matched."""

    def __init__(
        self,
        cx: Checker,
        parameters: tuple[Type, ...],
        count: int,
        bounds: Sequence[Constraint],
        inherits_result: bool = False,
    ) -> None:
        """With `inherits_result`, the protocol has written the return type for each clause."""
        self._bounds = bounds
        self._inherits_result = inherits_result
        self._several = count > 1
        self._cx = cx
        self._parameters = parameters
        self._rows = ParameterRows(cx, parameters, count)

    def check(self, clause: ast.Clause, type_variables: tuple[str, ...], result: Type | None) -> hir.Clause:
        cx = self._cx
        outer, before, first_variable = cx.env, cx.mistakes, len(cx.variables)
        cx.env = outer.child()
        cx.env.type_variables = outer.type_variables.union(type_variables)
        if self._bounds:
            cx.env.assumptions = implied_by(cx.db, (*self._bounds, *outer.assumptions))
        written = [parameter.pattern for parameter in clause.parameters]
        patterns = check_patterns(cx, written, self._rows.seen_by(written))
        self._rows.enter(patterns, cx.mistakes == before, clause.name_span)
        if len(arities(clause)) > 1:
            read = names_in_defaults(clause)
            _excuse(cx, (variable for variable in cx.variables[first_variable:] if variable.name in read))
        if self._several and clause.result is not None and not self._inherits_result:
            # It may promise less than the overload does. Mistakes in it were reported with the family.
            result = resolve_type(cx.scope(), clause.result)
        guard = check_guard(cx, clause.guard)
        if clause.symbol:
            body = check_extern(cx, clause, self._parameters, result, self._several)
        else:
            body = check_body(cx, clause.body, result, clause.result is not None or self._inherits_result, clause)
        # A clause with a syntax error may have lost its refinement.
        if guard is None and clause.body.statements != (ast.Invalid(clause.name_span),):
            self._rows.take(written, patterns)
        if clause.is_short_form or clause.symbol:
            _excuse(cx, cx.variables[first_variable:])
        cx.env = outer
        return hir.Clause(cx.item, clause.name_span, patterns, guard, body, clause.pure)

    def total(self) -> bool:
        return self._rows.missing() is None


def _excuse(cx: Checker, variables: Iterable[hir.Variable]) -> None:
    """A function and its short forms share their parameters, so being unused in one of them earns no warning."""
    for variable in variables:
        cx.unread.pop(variable.index, None)


def check_body(
    cx: Checker, node: ast.Block, result: Type | None, is_required: bool, clause: ast.Clause | None = None
) -> hir.Expr:
    """Unless the `result` is required, the body's type includes what each `?` in it may return."""
    frame, required = cx.env.frame, result if is_required else None
    frame.result, first_failure = required, len(frame.failures)
    if required is not None:
        return cx.require(cx.expecting(node, required), required, clause)
    body = cx.expr(node, result)
    if result is not None and not is_subtype(body.type, result, cx.home):
        body = cx.adopt(adapt(body, result, cx.home))
    if failures := frame.failures[first_failure:]:
        return hir.Block(body.span, union((body.type, *failures)), (body,))
    return body
