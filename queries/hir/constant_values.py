"""The values of constants. Computing one takes the IR interpreter, so the back end installs an evaluator."""

from collections.abc import Callable
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.hir import nodes as hir
from queries.hir.effects import direct_effects, effects
from queries.hir.results import circular_constant_message
from queries.hir.walk import nodes_of, targets_of
from queries.places import Place
from queries.scopes.families import FunctionId, is_constant, is_regex
from queries.types.graph import Type

# The index of a type, the text of a scalar, and the indices of the rows that are its parts.
Row = tuple[int, str, tuple[int, ...]]


class ValueTable(Record, frozen=True):
    """A value as rows. Each distinct part has one, before those that hold it, and the last row is the whole.

    A list's parts are its head and tail, and a map's are its keys and values in turn. A union or an opaque value has
    one. Equal values have equal tables, however they were computed.
    """

    types: tuple[Type, ...]
    rows: tuple[Row, ...]

    @property
    def type(self) -> Type:
        return self.types[self.rows[-1][0]]


class ConstantFailure(Record, frozen=True):
    """With no message, the cause is an error that is reported elsewhere."""

    message: str = ""
    hint: str = ""


ConstantEvaluator = Callable[[Database, FunctionId], ValueTable | ConstantFailure]
_installed: Final[list[ConstantEvaluator]] = []


def install_constant_evaluator(evaluator: ConstantEvaluator) -> None:
    _installed[:] = [evaluator]


@query(on_cycle=lambda _db, function: ConstantFailure(circular_constant_message(function.name)))
def constant_value(db: Database, function: FunctionId) -> ValueTable | ConstantFailure:
    own = direct_effects(db, function)
    if own.effects.does_io or any(effects(db, callee).needs_run_time for callee in own.callees):
        return ConstantFailure()
    return _installed[0](db, function)


@query
def constant_failure(db: Database, function: FunctionId) -> ConstantFailure | None:
    """Spares diagnostics from reading a large value, and from running again when it changes."""
    found = constant_value(db, function)
    return found if isinstance(found, ConstantFailure) else None


def constant_diagnostics(db: Database, function: hir.Function) -> list[Diagnostic]:
    if bad_regexes := {callee for callee in function.callees if is_regex(callee) and constant_failure(db, callee)}:
        return _regex_diagnostics(db, function, bad_regexes)
    failure = constant_failure(db, function.id) if is_constant(function.id) else None
    if failure is None or not failure.message:
        return []
    place = Place(function.file, function.clauses[0].item, function.clauses[0].name_span)
    return [Diagnostic("constant", failure.message, place, hint=failure.hint)]


def _regex_diagnostics(db: Database, function: hir.Function, faulty: set[FunctionId]) -> list[Diagnostic]:
    return [
        Diagnostic("constant", failure.message, Place(function.file, clause.item, node.span))
        for clause in (*function.clauses, *(clause for local in function.locals for clause in local.clauses))
        for node in nodes_of(clause)
        for callee in faulty.intersection(targets_of(node))
        if (failure := constant_failure(db, callee))
    ]
