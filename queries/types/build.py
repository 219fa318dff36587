"""The built-in types, and the ways to make one type from others."""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache, reduce

from queries.ids import ModuleId, library_module
from queries.types.drafts import Draft, intern_all, intern_cyclic
from queries.types.graph import BASE_OF_LITERAL, INVARIANT, PROTOCOL_VALUE, Cycle, Kind, Type, intern, intern_union
from queries.types.relations import is_subtype, overlaps, visible_members
from queries.types.tags import ByTag, tag_of

_WIDTHS = {"8": 8, "16": 16, "32": 32, "64": 64, "size": 64}
INTEGER_RANGES = {f"i{name}": (-(1 << bits - 1), (1 << bits - 1) - 1) for name, bits in _WIDTHS.items()} | {
    f"u{name}": (0, (1 << bits) - 1) for name, bits in _WIDTHS.items()
}
NUMBERS = {name: intern(Kind.NUMBER, name) for name in (*INTEGER_RANGES, "f16", "f32", "f64")}
I64, F64 = NUMBERS["i64"], NUMBERS["f64"]
NEVER, ERROR = intern(Kind.UNION), intern(Kind.ERROR)
STRING, ANY_ATOM, NIL = intern(Kind.STRING), intern(Kind.ANY_ATOM), intern(Kind.NIL)
BYTES = intern(Kind.BYTES)
TRUE, FALSE = intern(Kind.BOOL, "true"), intern(Kind.BOOL, "false")
BOOL = intern_union([TRUE, FALSE])
RANGE = intern(Kind.STRUCT, library_module("Range"))


def is_integer(held: Type) -> bool:
    return held.kind == Kind.NUMBER and held.label in INTEGER_RANGES


def atom(name: str) -> Type:
    return intern(Kind.ATOM, name)


def int_literal(digits: str) -> Type:
    return intern(Kind.INT_LITERAL, digits)


def string_literal(text: str) -> Type:
    return intern(Kind.STRING_LITERAL, text)


def tuple_of(elements: Iterable[Type]) -> Type:
    return intern(Kind.TUPLE, "", tuple(elements))


def list_of(element: Type) -> Type:
    return intern(Kind.LIST, "", (element,))


def map_of(key: Type, value: Type) -> Type:
    return intern(Kind.MAP, "", (key, value))


def function_of(parameters: Iterable[Type], result: Type) -> Type:
    return intern(Kind.FUNCTION, "", (*parameters, result))


def struct(module: ModuleId, variances: str = "", arguments: Iterable[Type] = ()) -> Type:
    return intern(Kind.STRUCT, f"{module}|{variances}" if variances else module, tuple(arguments))


def protocol_value(protocol: ModuleId, arguments: Sequence[Type]) -> Type:
    return struct(protocol, PROTOCOL_VALUE + INVARIANT * len(arguments), arguments)


def variable(name: str) -> Type:
    return intern(Kind.VARIABLE, name)


def shape_within(whole: Type, kind: str, tags: Sequence[str], home: ModuleId, label: str = "") -> Type:
    """The type of a compound pattern on the type variable `whole`. Its parts are projections of `whole`.

    `substitute` evaluates them. `tags` has, for each part, the atom that the pattern requires there or else "".
    """
    steps = (f"{whole.label}/{kind};{index};{','.join(tags)};{home};{label}" for index in range(len(tags)))
    return intern(kind, label, tuple(map(variable, steps)))


def _project(whole: Type, step: str) -> Type:
    kind, index, listed, home, label = step.split(";")
    tags, found = listed.split(","), []
    for member in visible_members(whole, ModuleId(home)):
        if member.kind in (Kind.VARIABLE, Kind.ERROR):
            found.append(member if member.erroneous else variable(f"{member.label}/{step}"))
        elif (member.kind, member.label, len(member.children)) == (kind, label, len(tags)):
            tagged = all(not tag or overlaps(atom(tag), part, home) for tag, part in zip(tags, member.children))
            found.append(member.children[int(index)] if tagged else NEVER)
    return union(found)


def union(types: Iterable[Type]) -> Type:
    """The least upper bound. A member that is a subtype of another is dropped."""
    distinct = frozenset(types)
    return next(iter(distinct)) if len(distinct) == 1 else _join(distinct)


@lru_cache(maxsize=1 << 14)
def _join(types: frozenset[Type]) -> Type:
    flat = intern_cyclic(Draft(Kind.UNION, "", list(types)))
    if flat.cyclic or flat in types:
        return flat
    kept = set(flat.members)
    compound = sorted((member for member in kept if member.children), key=lambda m: (m.cyclic, m.digest))
    by_tag = ByTag(compound, tag_of)
    for member in compound:
        rivals = by_tag.near(tag_of(member))
        if any(other is not member and other in kept and is_subtype(member, other) for other in rivals):
            kept.remove(member)
    return intern_union(kept)


def base_type(narrow: Type) -> Type:
    """`i64` for `0 | 1`, `Atom` for `:ok`, `Bool` for `true`."""
    return union(
        BOOL if m.kind == Kind.BOOL else intern(*BASE_OF_LITERAL[m.kind]) if m.kind in BASE_OF_LITERAL else m
        for m in narrow.members
    )


@lru_cache(maxsize=1 << 12)
def reveal(whole: Type, home: ModuleId) -> Type:
    """Replaces each member that is an opaque type of `home` with its representation."""
    return intern_union(visible_members(whole, home)) if any(m.kind == Kind.OPAQUE for m in whole.members) else whole


def substitute(generic: Type, bindings: Mapping[str, Type]) -> Type:
    """Replaces all the variables at once, so a binding may itself mention a name that is being replaced."""
    if not generic.variables:
        return generic
    return _substitute(generic, frozenset((name, bindings[name]) for name in generic.variables if name in bindings))


@lru_cache(maxsize=1 << 16)
def _substitute(generic: Type, pairs: frozenset[tuple[str, Type]]) -> Type:
    bindings = dict(pairs)
    if generic.kind == Kind.VARIABLE:
        name, *steps = generic.label.split("/")
        return reduce(_project, steps, bindings[name]) if name in bindings else generic
    if not generic.cycle:
        children = tuple(substitute(child, bindings) for child in generic.children)
        return union(children) if generic.kind == Kind.UNION else intern(generic.kind, generic.label, children)
    return _substitute_cycle(generic.cycle, pairs)[generic.index]


@lru_cache(maxsize=1 << 12)
def _substitute_cycle(cycle: Cycle, pairs: frozenset[tuple[str, Type]]) -> list[Type]:
    bindings = dict(pairs)
    drafts = {member: Draft(member.kind, member.label) for member in cycle.members}
    for part, draft in drafts.items():
        draft.children = [drafts.get(child) or substitute(child, bindings) for child in part.children]
    return intern_all(drafts.values())


def without_errors(whole: Type) -> Type:
    """Puts `Never` in the place of each faulty part."""
    if not whole.erroneous:
        return whole
    if whole is ERROR or whole.cyclic:
        return NEVER
    children = tuple(map(without_errors, whole.children))
    return union(children) if whole.kind == Kind.UNION else intern(whole.kind, whole.label, children)
