"""Choosing the most specific of the overloads that apply."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from queries.ids import NO_MODULE, ModuleId
from queries.types.graph import Type
from queries.types.inference import type_arguments


class Signature(Protocol):
    @property
    def type_variables(self) -> tuple[str, ...]: ...
    @property
    def parameters(self) -> tuple[Type, ...]: ...


Option = TypeVar("Option")


def accepts(signature: Signature, arguments: tuple[Type, ...], home: ModuleId) -> bool:
    return type_arguments(signature.type_variables, signature.parameters, arguments, home) is not None


def most_specific(
    options: Sequence[Option], signature: Callable[[Option], Signature], arguments: tuple[Type, ...], home: ModuleId
) -> list[Option]:
    """More than one is left where the choice is ambiguous."""

    def beats(one: Signature, other: Signature) -> bool:
        return accepts(other, one.parameters, home) and not accepts(one, other.parameters, home)

    best = [option for option in options if not any(beats(signature(other), signature(option)) for other in options)]
    # At home an opaque type and its representation accept one another; the one that was written wins.
    exact = [option for option in best if accepts(signature(option), arguments, NO_MODULE)]
    return exact or best
