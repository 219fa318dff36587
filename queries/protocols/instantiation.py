"""The type arguments of a call whose overload has bounds, or whose expected type has a say in them."""

from collections.abc import Mapping
from typing import Protocol

from cache import Database
from queries.protocols.conformance import OPEN, Context, Solver, Unmet, dependent_variables
from queries.scopes.bounds import implied_by
from queries.types.build import NEVER, substitute
from queries.types.constraints import Constraint
from queries.types.graph import COVARIANT, Kind, Type, reachable
from queries.types.inference import Bounds, type_arguments
from queries.types.relations import is_subtype


class Bounded(Protocol):
    @property
    def type_variables(self) -> tuple[str, ...]: ...
    @property
    def parameters(self) -> tuple[Type, ...]: ...
    @property
    def result(self) -> Type | None: ...
    @property
    def bounds(self) -> tuple[Constraint, ...]: ...


def open_variables(overload: Bounded) -> set[str]:
    """Those with a bound that no argument fixes, like `Self` in `zero() :: Self`."""
    given = {name for parameter in overload.parameters for name in parameter.variables}
    subjects = {bound.subject.label for bound in overload.bounds}.intersection(overload.type_variables)
    return subjects - given - dependent_variables(overload.bounds)


def heeds_expected_type(overload: Bounded) -> bool:
    """A result with no bound, and no struct that is not covariant, is best as narrow as the arguments allow."""
    result = overload.result
    if result is None or not result.variables:
        return False
    structs = (part for part in reachable(result) if part.kind == Kind.STRUCT and part.variables)
    return any(b.subject.label in result.variables for b in overload.bounds) or any(
        part.variances.strip(COVARIANT) for part in structs
    )


def instantiate(
    db: Database, overload: Bounded, arguments: tuple[Type, ...], context: Context, expected: Type | None = None
) -> tuple[Type, ...] | Unmet | None:
    """None if the arguments do not fit the parameters."""
    variables, home = overload.type_variables, context.home
    solved = type_arguments(variables, overload.parameters, arguments, home)
    if solved is None or not (overload.bounds or (expected and heeds_expected_type(overload))):
        return solved
    given, unfixed = dict(zip(variables, solved)), open_variables(overload)
    found = _checked(db, overload, arguments, given, unfixed, context)
    if expected is None or overload.result is None:
        return found
    if isinstance(found, tuple) and is_subtype(
        substitute(overload.result, dict(zip(variables, found))), expected, home
    ):
        return found
    if found is None or (isinstance(found, Unmet) and found.reason != OPEN):
        return found
    wanted = Bounds(variables, home)
    wanted.constrain(expected, overload.result)
    decided = {name: held for name, held in wanted.solve().items() if held is not NEVER and "?" not in held.variables}
    retried = _checked(db, overload, arguments, given | decided, unfixed - decided.keys(), context)
    if isinstance(retried, Unmet) and len(decided) == 1:
        # As a literal does, it takes the one member of an expected union that it can be.
        [(name, whole)] = decided.items()
        tries = (_checked(db, overload, arguments, given | {name: m}, unfixed - {name}, context) for m in whole.members)
        if len(fitting := {each for each in tries if isinstance(each, tuple)}) == 1:
            return fitting.pop()
    return retried if isinstance(retried, tuple) or isinstance(found, Unmet) else found


def _checked(
    db: Database,
    overload: Bounded,
    arguments: tuple[Type, ...],
    given: dict[str, Type],
    unfixed: set[str],
    context: Context,
) -> tuple[Type, ...] | Unmet | None:
    for bound in overload.bounds:
        if bound.subject.label in unfixed:
            return Unmet(OPEN, (Constraint(NEVER, bound.protocol),))
    solution = Solver(db, context).satisfy(overload.bounds, given)
    if isinstance(solution, Unmet):
        return solution
    if all(is_subtype(a, substitute(p, solution), context.home) for a, p in zip(arguments, overload.parameters)):
        return tuple(solution[name] for name in overload.type_variables)
    return None


def fixed_so_far(
    db: Database, overload: Bounded, known: Mapping[str, Type], context: Context
) -> dict[str, Type] | Unmet:
    """What the implementations fix or widen, given the types of some variables. Other bounds are left for later."""
    usable: list[Constraint] = []
    names = set(known) - dependent_variables(overload.bounds)
    for _ in overload.bounds:
        usable = [bound for bound in overload.bounds if bound.subject.label in names]
        names |= dependent_variables(usable)
    solution = Solver(db, context).satisfy(usable, dict.fromkeys(overload.type_variables, NEVER) | dict(known))
    if isinstance(solution, Unmet):
        return {} if solution.reason == OPEN else solution
    widened = (name for name, held in known.items() if solution[name] is not held)
    return {n: solution[n] for n in (*sorted(dependent_variables(usable)), *widened) if n in overload.type_variables}


def has_stronger_bounds(db: Database, one: Bounded, other: Bounded, context: Context) -> bool:
    """Whether `other` applies wherever `one` does."""
    assumed = Context(context.home, implied_by(db, one.bounds))
    return isinstance(instantiate(db, other, one.parameters, assumed, one.result), tuple)
