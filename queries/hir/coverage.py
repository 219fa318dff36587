"""Which values rows of patterns match: Maranget's usefulness algorithm, with union members as the constructors."""

from collections.abc import Sequence

from cache import Database
from queries.hir import nodes as hir
from queries.hir.byte_lengths import bytes_shape, is_sure, spell_length, telling_lengths
from queries.ids import ModuleId, module_name
from queries.scopes.fields import field_types
from queries.types.build import NEVER, base_type, int_literal, string_literal
from queries.types.display import show_type
from queries.types.graph import SINGLETON_KINDS, Kind, Type, intern, intern_union
from queries.types.relations import is_subtype, members_near, overlaps, same_shape, visible_members
from queries.types.tags import ByTag, tag_of

Row = tuple[hir.Pattern, ...]
Example = tuple[str, ...]
ANY = hir.Wildcard()


def _is_open(pattern: hir.Pattern) -> bool:
    kind = type(pattern)
    return kind is hir.Wildcard or kind is hir.Bind or (isinstance(pattern, hir.Both) and _both_open(pattern))


def _both_open(pattern: hir.Both) -> bool:
    return _is_open(pattern.left) and _is_open(pattern.right)


def pattern_tag(pattern: hir.Pattern) -> str | None:
    """The tag of all the values that it matches, as `tag_of` gives it for a type."""
    if isinstance(pattern, hir.Typed):
        return pattern_tag(pattern.pattern) or tag_of(pattern.type)
    if isinstance(pattern, hir.Both):
        return pattern_tag(pattern.left) or pattern_tag(pattern.right)
    first = pattern.elements[0] if isinstance(pattern, hir.TuplePattern) and pattern.elements else pattern
    if isinstance(first, hir.StructPattern):
        return first.type.label
    return first.value.text if isinstance(first, hir.Equals) and isinstance(first.value, hir.Constant) else None


def _singleton(constant: hir.Constant) -> Type:
    """The type that has this constant as its only value, where there is one."""
    own = constant.type
    if own.kind == Kind.STRING:
        return string_literal(constant.text)
    if own.kind == Kind.UNION:
        return intern(Kind.BOOL, constant.text)
    return int_literal(constant.text) if own.kind == Kind.NUMBER and own.label == "i64" else own


class Coverage:
    def __init__(self, db: Database, home: ModuleId) -> None:
        self._db = db
        self._home = home

    def missing(self, types: Sequence[Type], rows: Sequence[Sequence[hir.Pattern]]) -> Example | None:
        """Values of these types that no row matches, as source text."""
        if any(column.erroneous for column in types):
            return None
        return self._useful(tuple(types), [tuple(row) for row in rows], (ANY,) * len(types))

    def reachable(
        self, types: Sequence[Type], rows: Sequence[Sequence[hir.Pattern]], row: Sequence[hir.Pattern]
    ) -> bool:
        """Whether `row` may match something that `rows` do not."""
        if any(column.erroneous for column in types):
            return True
        return self._useful(tuple(types), [tuple(earlier) for earlier in rows], tuple(row)) is not None

    def remainder(self, whole: Type, patterns: Sequence[hir.Pattern]) -> Type:
        """`whole` less the members that the patterns cover entirely."""
        if whole.erroneous or not patterns:
            return whole
        rows: list[Row] = [(pattern,) for pattern in patterns]
        members = visible_members(whole, self._home)
        left = [member for member in members if self._useful((member,), rows, (ANY,)) is not None]
        return whole if len(left) == len(members) else intern_union(left)

    def _useful(self, types: tuple[Type, ...], rows: list[Row], probe: Row) -> Example | None:
        if NEVER in types or any(all(map(_is_open, row)) for row in rows):
            return None
        if not types:
            return ()
        if _is_open(probe[0]) and all(_is_open(row[0]) for row in rows):
            rest = self._useful(types[1:], [row[1:] for row in rows], probe[1:])
            return None if rest is None else (show_type(types[0]) if types[0].kind in SINGLETON_KINDS else "_", *rest)
        by_tag = ByTag(rows, lambda row: pattern_tag(row[0]))
        for member in members_near(types[0], pattern_tag(probe[0]), self._home):
            near = by_tag.near(tag_of(member))
            for parts in self._constructors(member, near, probe):
                for opened in self._open(probe[0], member, parts, None):
                    kept = [inner + row[1:] for row in near for inner in self._open(row[0], member, parts, probe[0])]
                    found = self._useful(parts + types[1:], kept, opened + probe[1:])
                    if found is not None:
                        return (self._spell(member, found[: len(parts)], rows), *found[len(parts) :])
        return None

    def _constructors(self, member: Type, rows: Sequence[Row], probe: Row) -> list[tuple[Type, ...]]:
        if member.kind == Kind.BYTES:  # Each length that matters is a constructor, and holds that length.
            return [(int_literal(str(length)),) for length in telling_lengths(row[0] for row in (probe, *rows))] or [()]
        if member.kind == Kind.LIST:
            return [(), (member.children[0], member)]
        if member.kind == Kind.STRUCT and not member.is_protocol_value:
            return [tuple(field for _, field in field_types(self._db, member))]
        return [member.children if member.kind == Kind.TUPLE else ()]

    def _open(
        self, pattern: hir.Pattern, member: Type, parts: tuple[Type, ...], probe: hir.Pattern | None
    ) -> list[Row]:
        """The patterns for the parts of one constructor, in each way that `pattern` can match it.

        For the probe itself (`probe` is None) a match that is merely possible counts; otherwise only a sure one.
        """
        anything: list[Row] = [(ANY,) * len(parts)]
        doubtful = anything if probe is None else []
        match pattern:
            case hir.Wildcard() | hir.Bind():
                return anything
            case hir.Both(left, right):
                lefts, rights = (self._open(side, member, parts, probe) for side in (left, right))
                return [tuple(map(hir.Both, one, other)) for one in lefts for other in rights]
            case hir.Typed(wanted, inner):
                if is_subtype(member, wanted, self._home):
                    return self._open(inner, member, parts, probe)
                if not overlaps(member, wanted, self._home):
                    return []
                if probe is None or (member.kind == Kind.LIST and not parts):
                    return self._open(inner, member, parts, probe)
                if member.kind != Kind.TUPLE or member.cyclic:
                    return []
                return [
                    tuple(map(hir.Typed, option.children, row))
                    for option in visible_members(wanted, self._home)
                    if same_shape(member, option)
                    for row in self._open(inner, member, parts, probe)
                ]
            case _ if member.kind == Kind.VARIABLE:
                return doubtful
            case hir.Equals(hir.Constant() as constant):
                if member.kind in SINGLETON_KINDS:
                    return anything if _singleton(constant) is member else []
                if base_type(constant.type) is not member:
                    return []
                return anything if _same_constant(probe, constant) else doubtful
            case hir.Prefix(text, rest):
                if member.kind == Kind.STRING_LITERAL and member.label.startswith(text):
                    return anything if _is_open(rest) else doubtful
                return doubtful if member.kind == Kind.STRING else []
            case hir.Equals():
                return doubtful
            case hir.TuplePattern(elements) if member.kind == Kind.TUPLE and len(elements) == len(parts):
                return [elements]
            case hir.ListPattern(elements, rest) if member.kind == Kind.LIST:
                if elements:
                    tail = hir.ListPattern(elements[1:], rest) if elements[1:] or rest is None else rest
                    return [(elements[0], tail)] if parts else []
                return self._open(rest, member, parts, probe) if rest is not None else [] if parts else anything
            case hir.BytesPattern() if member.kind == Kind.BYTES:
                if (shape := bytes_shape(pattern)).takes(int(parts[0].label)):
                    return anything if is_sure(shape, probe) else doubtful
            case hir.MapPattern(entries) if member.kind == Kind.MAP:
                return doubtful if entries else anything
            case hir.StructPattern(_, struct, fields) if member.kind == Kind.STRUCT and struct.label == member.label:
                given = dict(fields)
                return [tuple(given.get(name, ANY) for name, _ in field_types(self._db, member))]
        return []

    def _spell(self, member: Type, parts: Example, rows: list[Row]) -> str:
        if member.kind == Kind.TUPLE:
            return "{" + ", ".join(parts) + "}"
        if member.kind == Kind.BYTES and parts:
            return spell_length(int(parts[0]))
        if member.kind == Kind.LIST:
            if not parts:
                return "[]"
            head, tail = parts
            return f"[{head}]" if tail == "[]" else f"[{head}, {tail[1:]}" if tail[0] == "[" else f"[{head} | {tail}]"
        if member.kind == Kind.STRUCT and not member.is_protocol_value:
            fields = zip(field_types(self._db, member), parts)
            shown = (f"{name}: {part}" for (name, _), part in fields if part != "_")
            return f"%{module_name(member.module)}{{{', '.join(shown)}}}"
        if member.kind == Kind.NUMBER and member.label[0] != "f":
            heads = [row[0].value for row in rows if isinstance(row[0], hir.Equals)]
            taken = {head.text for head in heads if isinstance(head, hir.Constant)}
            if taken:
                return next(str(number) for number in range(len(taken) + 1) if str(number) not in taken)
        return show_type(member) if member.kind in SINGLETON_KINDS else f"_ :: {show_type(member)}"


def _same_constant(probe: hir.Pattern | None, constant: hir.Constant) -> bool:
    return isinstance(probe, hir.Equals) and isinstance(probe.value, hir.Constant) and probe.value.text == constant.text
