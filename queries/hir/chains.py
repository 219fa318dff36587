"""Choosing an overload in each scope, and linking those choices into a fallback chain."""

from collections.abc import Callable, Sequence

from cache import Database
from cache.record import Record
from queries.protocols.conformance import Context
from queries.protocols.instantiation import has_stronger_bounds, instantiate
from queries.scopes.families import FunctionId
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type
from queries.types.specificity import Option, most_specific
from queries.types.tags import tag_of


class Candidate(Record, frozen=True):
    """An overload as a caller sees it. An int names a local function, and no result means that it is inferred."""

    function: FunctionId | int
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    partly_inferred: bool = False  # A clause with no return type may widen `result`.
    bounds: tuple[Constraint, ...] = ()
    is_protocol_function: bool = False
    symbol: str = ""


class Layer(Record, frozen=True):
    """What one scope has under a name and arity."""

    scope: str
    candidates: tuple[Candidate, ...]
    is_last_resort: bool = False  # It is tried only if no other scope has an overload that applies.


class Link(Record, frozen=True):
    layer: int
    candidate: Candidate
    type_arguments: tuple[Type, ...]


class Links(Record, frozen=True):
    """`rivals` is not empty when a scope on the way had no most specific overload."""

    links: tuple[Link, ...]
    covers: bool
    rivals: tuple[Candidate, ...] = ()
    # The members of union arguments that no clause can match, by position.
    unmatched: tuple[tuple[int, Type], ...] = ()


def _near(layer: Layer, arguments: tuple[Type, ...]) -> Sequence[Candidate]:
    """Leaves out, at a glance, the overloads for other tags than that of the first argument."""
    tag = tag_of(arguments[0]) if arguments else None
    return layer.candidates if tag is None else [c for c in layer.candidates if tag_of(c.parameters[0]) in (tag, None)]


def best_of(
    db: Database,
    options: Sequence[Option],
    candidate: Callable[[Option], Candidate],
    arguments: tuple[Type, ...],
    context: Context,
) -> list[Option]:
    """The most specific by their parameters and, where those are alike, by their bounds."""
    best = most_specific(options, candidate, arguments, context.home)
    if len(best) == 1 or not any(candidate(option).bounds for option in best):
        return best

    def beats(one: Candidate, other: Candidate) -> bool:
        return has_stronger_bounds(db, one, other, context) and not has_stronger_bounds(db, other, one, context)

    return [option for option in best if not any(beats(candidate(other), candidate(option)) for other in best)]


def link_layers(
    db: Database,
    layers: Sequence[Layer],
    arguments: tuple[Type, ...],
    context: Context,
    expected: Type | None,
    covers: Callable[[Candidate], bool],
    may_match: Callable[[Candidate, int, Type], bool],
) -> Links:
    links: list[Link] = []
    for index, layer in enumerate(layers):
        if layer.is_last_resort and links:
            break
        applicable = []
        for candidate in _near(layer, arguments):
            solved = instantiate(db, candidate, arguments, context, expected)
            if isinstance(solved, tuple):
                applicable.append(Link(index, candidate, solved))
        if len(applicable) > 1:
            applicable = best_of(db, applicable, lambda link: link.candidate, arguments, context)
        if len(applicable) > 1:
            return Links(tuple(links), False, tuple(link.candidate for link in applicable))
        if applicable:
            links.append(applicable[0])
            if covers(applicable[0].candidate):
                return Links(tuple(links), True)
    unmatched = (
        (position, member)
        for position, argument in enumerate(arguments if links else ())
        for member in (argument.children if argument.kind == Kind.UNION else ())
        if not any(may_match(link.candidate, position, member) for link in links)
    )
    return Links(tuple(links), False, (), tuple(unmatched))
