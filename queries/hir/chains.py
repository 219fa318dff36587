"""Choosing an overload in each scope, and linking those choices into a fallback chain."""

from collections.abc import Callable, Sequence

from cache.record import Record
from queries.ids import NO_MODULE, ModuleId
from queries.scopes.families import FunctionId
from queries.types.graph import Type
from queries.types.inference import type_arguments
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


class Link(Record, frozen=True):
    layer: int
    candidate: Candidate
    type_arguments: tuple[Type, ...]


class Links(Record, frozen=True):
    """`rivals` is not empty when a scope on the way had no most specific overload."""

    links: tuple[Link, ...]
    covers: bool
    rivals: tuple[Candidate, ...] = ()


def _accepts(candidate: Candidate, arguments: tuple[Type, ...], home: ModuleId) -> bool:
    return type_arguments(candidate.type_variables, candidate.parameters, arguments, home) is not None


def _most_specific(rivals: list[Link], arguments: tuple[Type, ...], home: ModuleId) -> list[Link]:
    def beats(one: Candidate, other: Candidate) -> bool:
        return _accepts(other, one.parameters, home) and not _accepts(one, other.parameters, home)

    best = [link for link in rivals if not any(beats(other.candidate, link.candidate) for other in rivals)]
    # At home an opaque type and its representation accept one another; the one that was written wins.
    exact = [link for link in best if _accepts(link.candidate, arguments, NO_MODULE)]
    return exact or best


def _near(layer: Layer, arguments: tuple[Type, ...]) -> Sequence[Candidate]:
    """Leaves out, at a glance, the overloads for other tags than that of the first argument."""
    tag = tag_of(arguments[0]) if arguments else None
    return layer.candidates if tag is None else [c for c in layer.candidates if tag_of(c.parameters[0]) in (tag, None)]


def link_layers(
    layers: Sequence[Layer], arguments: tuple[Type, ...], home: ModuleId, covers: Callable[[Candidate], bool]
) -> Links:
    links: list[Link] = []
    for index, layer in enumerate(layers):
        applicable = []
        for candidate in _near(layer, arguments):
            solved = type_arguments(candidate.type_variables, candidate.parameters, arguments, home)
            if solved is not None:
                applicable.append(Link(index, candidate, solved))
        if len(applicable) > 1:
            applicable = _most_specific(applicable, arguments, home)
        if len(applicable) > 1:
            return Links(tuple(links), False, tuple(link.candidate for link in applicable))
        if applicable:
            links.append(applicable[0])
            if covers(applicable[0].candidate):
                return Links(tuple(links), True)
    return Links(tuple(links), False)
