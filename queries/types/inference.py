"""Finding the type arguments of a generic call."""

from collections.abc import Iterable
from functools import lru_cache, reduce

from queries.ids import NO_MODULE, ModuleId
from queries.types.build import ERROR, NEVER, substitute, union
from queries.types.graph import CONTRAVARIANT, COVARIANT, Kind, Type
from queries.types.relations import intersect, is_subtype, overlaps, same_shape, visible_members
from queries.types.tags import ByTag, tag_of


class Bounds:
    """Lower and upper bounds on a callee's type variables. A solution must still be checked with `is_subtype`."""

    def __init__(self, variables: Iterable[str], home: ModuleId = NO_MODULE) -> None:
        self.lower: dict[str, list[Type]] = {name: [] for name in variables}
        self.upper: dict[str, list[Type]] = {name: [] for name in self.lower}
        self._home = home
        self._seen: set[tuple[Type, Type, bool]] = set()

    def constrain(self, actual: Type, wanted: Type, covariant: bool = True) -> None:
        """Notes that `actual` must fit `wanted`, or the reverse. Only the variables in `wanted` are unknowns."""
        if wanted.variables.isdisjoint(self.lower) or (actual, wanted, covariant) in self._seen:
            return
        self._seen.add((actual, wanted, covariant))
        bounds = self.lower if covariant else self.upper
        if wanted.kind == Kind.VARIABLE or actual.kind == Kind.ERROR:
            for name in wanted.variables.intersection(bounds):
                bounds[name].append(actual)
            return
        options = visible_members(wanted, self._home)
        unknowns = [option.label for option in options if option.kind == Kind.VARIABLE and option.label in bounds]
        closed = union(option for option in options if option.variables.isdisjoint(bounds))
        generic = ByTag((option for option in options if not option.variables.isdisjoint(bounds)), tag_of)
        anything = dict.fromkeys(bounds, ERROR)
        leftover = []
        for member in visible_members(actual, self._home):
            if covariant and is_subtype(member, closed, self._home):
                continue
            alike = [
                option for option in generic.near(tag_of(member)) if member.children and same_shape(member, option)
            ]
            alike = [option for option in alike if overlaps(member, option, self._home)] or alike[:1] * (not unknowns)
            for option in alike:
                self._constrain_parts(member, option, covariant)
            if not alike or (unknowns and not is_subtype(member, substitute(union(alike), anything), self._home)):
                leftover.append(member)
        if not covariant:
            for name in unknowns:
                bounds[name].append(actual)
        elif unknowns and leftover:
            bounds[unknowns[0]].append(union(leftover))

    def _constrain_parts(self, actual: Type, wanted: Type, covariant: bool) -> None:
        count = 1 if actual.kind == Kind.OPAQUE else len(actual.children)
        for part, wanted_part, sign in zip(actual.children[:count], wanted.children, actual.variances):
            if sign != CONTRAVARIANT:
                self.constrain(part, wanted_part, covariant)
            if sign != COVARIANT:
                self.constrain(part, wanted_part, not covariant)

    def solve(self) -> dict[str, Type]:
        solution = {}
        for name, lower in self.lower.items():
            upper = self.upper[name]
            if lower or not upper:
                solution[name] = union(lower) if lower else NEVER
            else:
                solution[name] = reduce(lambda one, other: intersect(one, other, self._home), upper)
        return solution


@lru_cache(maxsize=1 << 16)
def type_arguments(
    variables: tuple[str, ...], parameters: tuple[Type, ...], arguments: tuple[Type, ...], home: ModuleId
) -> tuple[Type, ...] | None:
    """Infers the type arguments of a call, or gives None if the parameters cannot accept the arguments."""
    solution: dict[str, Type] = {}
    if variables:
        bounds = Bounds(variables, home)
        for argument, parameter in zip(arguments, parameters, strict=True):
            bounds.constrain(argument, parameter)
        solution = bounds.solve()
    if all(is_subtype(a, substitute(p, solution), home) for a, p in zip(arguments, parameters, strict=True)):
        return tuple(solution[name] for name in variables)
    return None
