"""Choosing an overload in each scope, and linking those choices into a fallback chain."""

from collections.abc import Callable, Sequence

from cache.record import Record
from queries.ids import ModuleId
from queries.scopes.families import FunctionId
from queries.types.graph import Kind, Type
from queries.types.inference import type_arguments
from queries.types.specificity import most_specific
from queries.types.tags import tag_of


class Candidate(Record, frozen=True):
    """An overload as a caller sees it. An int names a local function, and no result means that it is inferred."""

    function: FunctionId | int
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    partly_inferred: bool = False  # A clause with no return type may widen `result`.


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
    unmatched: tuple[
        tuple[int, Type], ...
    ] = ()  # The members of union arguments that no clause can match, by position.


def _near(layer: Layer, arguments: tuple[Type, ...]) -> Sequence[Candidate]:
    """Leaves out, at a glance, the overloads for other tags than that of the first argument."""
    tag = tag_of(arguments[0]) if arguments else None
    return layer.candidates if tag is None else [c for c in layer.candidates if tag_of(c.parameters[0]) in (tag, None)]


def link_layers(
    layers: Sequence[Layer],
    arguments: tuple[Type, ...],
    home: ModuleId,
    covers: Callable[[Candidate], bool],
    may_match: Callable[[Candidate, int, Type], bool],
) -> Links:
    links: list[Link] = []
    for index, layer in enumerate(layers):
        if layer.is_last_resort and links:
            break
        applicable = []
        for candidate in _near(layer, arguments):
            solved = type_arguments(candidate.type_variables, candidate.parameters, arguments, home)
            if solved is not None:
                applicable.append(Link(index, candidate, solved))
        if len(applicable) > 1:
            applicable = most_specific(applicable, lambda link: link.candidate, arguments, home)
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
