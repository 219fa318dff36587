"""Choosing an overload at compile time: the checker's rule, applied to the types of the arguments' values."""

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from queries.ids import NO_MODULE
from queries.macros.annotations import ANYTHING, outer_type
from queries.macros.lookup import Layer, MacroScope
from queries.macros.value_types import MISFIT, UNTYPED, ValueTypes
from queries.primitives.values import Value
from queries.syntax import nodes
from queries.types.build import substitute, variable
from queries.types.graph import Kind, Type
from queries.types.inference import Bounds, type_arguments
from queries.types.specificity import Signature, most_specific

Overload = TypeVar("Overload", bound=Signature)
Satisfy = Callable[[Overload, tuple[Type, ...]], tuple[Type, ...] | None]


class Choice(NamedTuple, Generic[Overload]):
    overload: Overload
    type_arguments: tuple[Type, ...]
    arguments: list[Value]


def choose(
    overloads: Sequence[Overload],
    arguments: list[Value],
    types: ValueTypes,
    satisfy: Satisfy[Overload] = lambda _, given: given,
) -> Choice[Overload] | None:
    """Values are first taken as they are. Failing that, numbers change width, as literals do in checked code."""
    given = tuple(map(types.of, arguments))
    options = [
        Choice(overload, solved, arguments)
        for overload in overloads
        if (solved := type_arguments(overload.type_variables, overload.parameters, given, NO_MODULE)) is not None
        if satisfy(overload, solved) == solved
    ]
    if not options:
        options = [choice for overload in overloads if (choice := _fitted(overload, arguments, given, types, satisfy))]
        unchanged = [choice for choice in options if all(a is b for a, b in zip(choice.arguments, arguments))]
        options = unchanged or options
    if len(options) > 1:
        options = most_specific(options, lambda choice: choice.overload, given, NO_MODULE)
    return options[0] if options else None


def _fitted(
    overload: Overload, arguments: list[Value], given: tuple[Type, ...], types: ValueTypes, satisfy: Satisfy[Overload]
) -> Choice[Overload] | None:
    bounds = Bounds(overload.type_variables)
    for argument, parameter in zip(given, overload.parameters):
        bounds.constrain(argument, parameter)
    solution = {name: found if bounds.lower[name] else UNTYPED for name, found in bounds.solve().items()}
    for parameter in overload.parameters:
        for member in parameter.members:
            if member.kind == Kind.FUNCTION:  # What a macro's function returns is known only once it has run.
                solution |= dict.fromkeys(member.children[-1].variables & solution.keys(), UNTYPED)
    for guess in (solution, dict.fromkeys(solution, UNTYPED)):
        solved = satisfy(overload, tuple(guess[name] for name in overload.type_variables))
        if solved is not None:
            attempt = dict(zip(overload.type_variables, solved))
            fitted = [types.fit(value, substitute(p, attempt)) for value, p in zip(arguments, overload.parameters)]
            if not any(value is MISFIT for value in fitted):
                return Choice(overload, solved, fitted)
    return None


class UncheckedClause(NamedTuple):
    clause: nodes.Clause
    home: MacroScope
    annotations: tuple[Type, ...]
    result: Type


class UncheckedOverload(NamedTuple):
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    clauses: list[UncheckedClause]


def unchecked_overloads(layer: Layer) -> list[UncheckedOverload]:
    """A parameter with no annotation agrees with any type, so its clause may belong to several overloads."""
    clauses = [
        UncheckedClause(
            c, home, tuple(outer_type(p.annotation, home) for p in c.parameters), outer_type(c.result, home)
        )
        for c, home in layer.clauses
    ]
    overloads = []
    for row in dict.fromkeys(clause.annotations for clause in clauses):
        own = [c for c in clauses if all(mine in (ANYTHING, theirs) for mine, theirs in zip(c.annotations, row))]
        parameters = tuple(substitute(held, {ANYTHING.label: variable(f"_{n}")}) for n, held in enumerate(row))
        variables = tuple(sorted({name for parameter in parameters for name in parameter.variables}))
        overloads.append(UncheckedOverload(variables, parameters, own))
    return overloads
