"""The `expand` query: a function's clauses with no macro call left in them."""

from typing import cast

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.macros.expander import Expander
from queries.macros.items import Visible
from queries.macros.lookup import MacroScope
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload_clauses
from queries.syntax import nodes
from queries.syntax.trees import descendants


class Expanded(Record, frozen=True):
    clauses: tuple[nodes.Clause, ...]
    diagnostics: tuple[Diagnostic, ...]


@query
def expand(db: Database, function: FunctionId) -> Expanded:
    visible = Visible(db)
    clauses: list[nodes.Clause] = []
    diagnostics: list[Diagnostic] = []
    for clause in overload_clauses(db, function):
        scope = MacroScope(visible, function.module, clause.item)
        if _may_use_macros(clause, scope):
            expander = Expander(scope, "")
            clause = cast(nodes.Clause, expander.expand(clause, scope))
            diagnostics += expander.diagnostics
        clauses.append(clause)
    return Expanded(tuple(clauses), tuple(diagnostics))


def _may_use_macros(clause: nodes.Clause, scope: MacroScope) -> bool:
    for node in descendants(clause.body) if clause.guard is None else descendants(clause.body, clause.guard):
        if type(node) is nodes.Call:
            if scope.may_be_macro(node.callee):
                return True
        elif type(node) in (nodes.Import, nodes.Alias) or (type(node) is nodes.Clause and node.keyword == "defmacro"):
            return True
    return False
