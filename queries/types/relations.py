"""Subtyping and overlap. `home` is the module being checked, in which its own opaque types are transparent."""

from collections.abc import Sequence
from functools import lru_cache

from queries.ids import NO_MODULE, ModuleId
from queries.types.graph import BASE_OF_LITERAL, CONTRAVARIANT, COVARIANT, Kind, Type, intern, intern_union
from queries.types.tags import ByTag, tag_of

COLLECTIONS = frozenset((Kind.LIST, Kind.MAP, Kind.SET, Kind.VECTOR))


class Assumptions:
    """The memo table of one comparison of recursive types, so that each pair is compared once.

    A pair that is being decided is assumed to have the default answer. A contrary answer does not depend on such
    assumptions, and is kept. It withdraws the default answers that were found meanwhile.
    """

    def __init__(self, default: bool) -> None:
        self._default = default
        self._assumed: dict[tuple[Type, Type], None] = {}
        self._contrary: set[tuple[Type, Type]] = set()

    def known(self, pair: tuple[Type, Type]) -> bool | None:
        return self._default if pair in self._assumed else not self._default if pair in self._contrary else None

    def assume(self, pair: tuple[Type, Type]) -> None:
        self._assumed[pair] = None

    def settle(self, pair: tuple[Type, Type], answer: bool) -> bool:
        if answer != self._default:
            self._contrary.add(pair)
            while self._assumed.popitem()[0] != pair:
                pass
        return answer


def is_at_home(member: Type, home: ModuleId) -> bool:
    return member.kind == Kind.OPAQUE and member.module == home


def visible_members(whole: Type, home: ModuleId) -> list[Type]:
    if whole.kind != Kind.UNION and whole.kind != Kind.OPAQUE:
        return [whole]
    return list(_transparent_members(whole, home))


@lru_cache(maxsize=1 << 14)
def _transparent_members(whole: Type, home: ModuleId) -> list[Type]:
    members, seen = list(whole.members), set(whole.members)
    for member in members:
        if is_at_home(member, home):
            members += [inner for inner in member.children[0].members if inner not in seen]
            seen.update(member.children[0].members)
    return [member for member in members if not is_at_home(member, home)]


def members_near(whole: Type, tag: str | None, home: ModuleId) -> Sequence[Type]:
    """The visible members of `whole` that may overlap a type with this tag."""
    return _by_tag(whole, home).near(tag) if whole.kind in (Kind.UNION, Kind.OPAQUE) else (whole,)


@lru_cache(maxsize=1 << 12)
def _by_tag(whole: Type, home: ModuleId) -> ByTag[Type]:
    return ByTag(_transparent_members(whole, home), tag_of)


def same_shape(left: Type, right: Type) -> bool:
    return left.kind == right.kind and left.label == right.label and len(left.children) == len(right.children)


@lru_cache(maxsize=1 << 16)
def is_subtype(narrow: Type, wide: Type, home: ModuleId = NO_MODULE) -> bool:
    return _is_subtype(narrow, wide, home, Assumptions(default=True))


def is_equivalent(one: Type, other: Type, home: ModuleId = NO_MODULE) -> bool:
    return is_subtype(one, other, home) and is_subtype(other, one, home)


def widest(types: list[Type], home: ModuleId) -> Type | None:
    """The type that is a supertype of all the others, if there is one."""
    return next((one for one in types if all(is_subtype(other, one, home) for other in types)), None)


def _is_subtype(narrow: Type, wide: Type, home: ModuleId, assumed: Assumptions) -> bool:
    if narrow is wide or narrow.kind == Kind.ERROR or wide.kind == Kind.ERROR:
        return True
    if (known := assumed.known((narrow, wide))) is not None:
        return known
    assumed.assume((narrow, wide))
    fits = all(_member_is_subtype(member, wide, home, assumed) for member in visible_members(narrow, home))
    return assumed.settle((narrow, wide), fits)


def _member_is_subtype(member: Type, wide: Type, home: ModuleId, assumed: Assumptions) -> bool:
    options = members_near(wide, tag_of(member), home)
    if member in options:
        return True
    base = BASE_OF_LITERAL.get(member.kind)
    if base is not None:
        return intern(*base) in options
    alike = [option.children for option in options if same_shape(member, option)]
    parts = member.children
    if member.kind == Kind.TUPLE:
        return bool(alike) and _tuple_is_subtype(parts, alike, home, assumed)
    for wanted in alike:
        pairs = list(zip(parts, wanted))
        if member.kind == Kind.FUNCTION:
            pairs[:-1] = zip(wanted[:-1], parts)
        elif member.kind == Kind.OPAQUE:
            del pairs[1:]
        elif member.kind == Kind.STRUCT:
            signed = list(zip(pairs, member.variances))
            pairs = [pair for pair, sign in signed if sign != CONTRAVARIANT]
            pairs += [(other, part) for (part, other), sign in signed if sign != COVARIANT]
        if all(_is_subtype(part, other, home, assumed) for part, other in pairs):
            return True
    return False


def _tuple_is_subtype(
    parts: tuple[Type, ...], rows: list[tuple[Type, ...]], home: ModuleId, assumed: Assumptions
) -> bool:
    """Tuples distribute over unions: `{:a | :b, t}` fits `{:a, t} | {:b, t}`."""
    if len(rows) == 1:
        return all(_is_subtype(narrow, wide, home, assumed) for narrow, wide in zip(parts, rows[0]))
    if not rows or not parts:
        return bool(rows)
    groups = dict.fromkeys(
        tuple(row[1:] for row in rows if _is_subtype(first, row[0], home, assumed))
        for first in visible_members(parts[0], home)
    )
    return all(_tuple_is_subtype(parts[1:], list(group), home, assumed) for group in groups)


@lru_cache(maxsize=1 << 16)
def overlaps(left: Type, right: Type, home: ModuleId = NO_MODULE) -> bool:
    """Whether some value can be in both. A type variable may hold any value; collections share the empty one."""
    return _overlaps(left, right, home, Assumptions(default=False))


def _overlaps(left: Type, right: Type, home: ModuleId, pending: Assumptions) -> bool:
    if (known := pending.known((left, right))) is not None:
        return known
    pending.assume((left, right))
    few, many = (left, right) if len(left.members) <= len(right.members) else (right, left)
    pairs = ((one, other) for one in visible_members(few, home) for other in members_near(many, tag_of(one), home))
    meets = any(_members_overlap(one, other, home, pending) for one, other in pairs)
    return pending.settle((left, right), meets)


def _members_overlap(one: Type, other: Type, home: ModuleId, pending: Assumptions) -> bool:
    if one.kind in (Kind.VARIABLE, Kind.ERROR) or other.kind in (Kind.VARIABLE, Kind.ERROR):
        return True
    if not same_shape(one, other):
        return is_subtype(one, other) or is_subtype(other, one)
    if one.kind in COLLECTIONS or one.kind in (Kind.FUNCTION, Kind.STRUCT):
        return not one.is_protocol_value or one is other or bool(one.variables or other.variables)
    count = 1 if one.kind == Kind.OPAQUE else len(one.children)
    return all(_overlaps(a, b, home, pending) for a, b in zip(one.children[:count], other.children))


def intersect(left: Type, right: Type, home: ModuleId = NO_MODULE) -> Type:
    """An upper bound of the intersection, which is a subtype of `right` or of `left`."""
    if is_subtype(left, right, home):
        return left
    shared: list[Type] = []
    for one in visible_members(left, home):
        for other in members_near(right, tag_of(one), home):
            if is_subtype(one, other, home):
                shared.append(one)
            elif overlaps(one, other, home):
                exact = same_shape(one, other) and not (one.cyclic or one.kind in (Kind.FUNCTION, Kind.OPAQUE))
                if exact and not one.variances.strip(COVARIANT):
                    parts = tuple(intersect(a, b, home) for a, b in zip(one.children, other.children))
                    shared.append(intern(one.kind, one.label, parts))
                else:
                    shared.append(other)
    return intern_union(shared)
