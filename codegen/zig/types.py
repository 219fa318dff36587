"""Zap's types as Zig's. Each tuple, struct and union is declared once, in a file and by a name from its content."""

import re
from functools import lru_cache

from cache import Database, query
from cache.record import Record
from codegen.ir.layout import ON_HEAP, is_boxed, is_compact, is_counted, parts_of, representation
from codegen.ir.tags import tagged_members
from queries.ids import HANDLE_MODULES, module_name
from queries.scopes.fields import fields_of
from queries.types.build import BOOL, NEVER
from queries.types.display import show_type
from queries.types.graph import PROTOCOL_VALUE, Kind, Type

_FIXED = {Kind.STRING: "rt.String", Kind.BYTES: "rt.Bytes", Kind.ANY_ATOM: "rt.Atom", Kind.FUNCTION: "rt.Closure"}
_MAX_PARTS_WITHIN_QUOTA = 20  # A wider declaration may exceed Zig's quota of compile-time calls.
_MAX_INLINE_COUNTS = 3
_SIZES = {"isize": "c_longlong", "usize": "c_ulonglong"}  # 64 bits on every target, yet types of their own.
_CONTAINERS = {Kind.LIST: "List", Kind.MAP: "Map", Kind.SET: "Set", Kind.VECTOR: "Vector"}
_SINGLETONS = {
    Kind.NIL: "nil",
    Kind.BOOL: "boolean",
    Kind.ATOM: "atom",
    Kind.STRING_LITERAL: "string",
    Kind.INT_LITERAL: "number",
}
_MAY_OVERLAP = frozenset((Kind.ANY_ATOM, Kind.INT_LITERAL, Kind.STRING_LITERAL))
_UNSAFE = re.compile(rb'[\x01-\x1f"\\\x7f-\xff]')  # And NUL, which the tables of sites are full of.
ZigType = tuple[str, tuple[Type, ...]]


class Declaration(Record, frozen=True):
    text: str
    referenced_types: tuple[Type, ...]


def quote(text: str | bytes) -> str:
    data = text if isinstance(text, bytes) else text.encode("utf-8", "replace")
    escaped = _UNSAFE.sub(lambda found: b"\\x%02x" % found[0][0], data)
    return '"' + escaped.replace(b"\0", b"\\x00").decode() + '"'


def file_of(declared: Type) -> str:
    return f"types_{declared.digest[0]}"


def _name_of(declared: Type) -> str:
    return f"{declared.kind.title()}_{declared.digest[2:16]}"


def _holds_itself(container: Type) -> bool:
    """Whether a container type is recursive with no tuple or union between, and so needs its own declaration."""
    inside = list(container.children) if container.cyclic else []
    for part in inside:
        if part.kind in _CONTAINERS or part.kind == Kind.OPAQUE:
            inside += [child for child in part.children if child not in inside]
    return container in inside


@lru_cache(maxsize=1 << 16)
def zig_type(held: Type) -> ZigType:
    """The Zig expression for a type, and the declared types that it names."""
    kind = held.kind
    if kind in _FIXED or kind == Kind.NUMBER:
        return _FIXED.get(kind) or _SIZES.get(held.label, held.label), ()
    if held is BOOL or held is NEVER:
        return "bool" if held is BOOL else "rt.Never", ()
    if kind in _SINGLETONS:
        return f"rt.Only(.{_SINGLETONS[kind]}, {quote(held.label)})", ()
    if kind == Kind.OPAQUE:
        return zig_type(held.children[0])
    if kind in _CONTAINERS and not _holds_itself(held):
        parts = [zig_type(child) for child in held.children]
        return f"rt.{_CONTAINERS[kind]}({', '.join(text for text, _ in parts)})", sum((named for _, named in parts), ())
    return f"all.{file_of(held)}.{_name_of(held)}", (held,)


@lru_cache(maxsize=1 << 14)
def variant_names(union: Type) -> dict[Type, str]:
    """The runtime relies on these: `a_eof` for `:eof`, `t_ok` for `{:ok, _}`, else the kind."""
    names: dict[Type, str] = {}
    taken: set[str] = set()
    for index, member in enumerate(union.children):
        name = member.label if member.kind == Kind.NUMBER else member.kind
        if member.kind == Kind.ATOM:
            name = f"a_{member.label}"
        elif member.kind == Kind.TUPLE and member.children and member.children[0].kind == Kind.ATOM:
            name = f"t_{member.children[0].label}"
        usable = name.isidentifier() and name not in taken and member.kind not in (Kind.STRUCT, Kind.OPAQUE)
        names[member] = name if usable else f"member{index}"
        taken.add(name)
    return names


def _is_distinct(union: Type) -> bool:
    """Whether no value can be in two members. A tuple is known by its size and a leading atom, or its size alone."""
    return not tagged_members(union) and _MAY_OVERLAP.isdisjoint(member.kind for member in union.children)


@query
def counted_parts(db: Database, whole: Type) -> tuple[str, ...]:
    """A Zig path to each reference-counted part of a value, with `@` for the value. Empty if there are too many.

    The caller then uses the runtime's generic `retain` or `release`, which Zig must instantiate for each nested type.
    """
    whole = representation(whole)
    is_union = whole.kind == Kind.UNION
    if whole.kind in ON_HEAP or is_boxed(db, whole) or (is_union and is_compact(db, whole)):
        return ("@",)
    found: list[str] = []
    for index, part in enumerate(parts_of(db, whole)):
        if is_counted(db, part):
            name, inner = variant_names(whole)[part] if is_union else f"f{index}", counted_parts(db, part)
            found += [f"if (@ == .{name}) " * is_union + step.replace("@", f"@.{name}") for step in inner]
            if not inner or len(found) > _MAX_INLINE_COUNTS:
                return ()
    return tuple(found)


@query
def declaration(db: Database, declared: Type) -> Declaration:
    parts = parts_of(db, declared)
    names = variant_names(declared).values() if declared.kind == Kind.UNION else [f"f{n}" for n in range(len(parts))]
    rendered = [zig_type(part)[0] for part in parts]
    if len(parts) > _MAX_PARTS_WITHIN_QUOTA:
        rendered[0] = f"first: {{ @setEvalBranchQuota(1 << 30); break :first {rendered[0]}; }}"
    lines = [f"    {name}: {part},\n" for name, part in zip(names, rendered)]
    if is_boxed(db, declared):
        lines.insert(0, "    count: rt.Count = 1,\n")
    if declared.kind == Kind.UNION and _is_distinct(declared):
        lines.append("    pub const distinct = true;\n")
    if declared.kind == Kind.STRUCT:
        fields = ", ".join(quote(field.name) for field in fields_of(db, declared))
        name = PROTOCOL_VALUE * declared.is_protocol_value + module_name(declared.module)
        lines.append(f"    pub const name = {quote(name)};\n")
        lines.append(f"    pub const module = {quote(declared.module)};\n")
        lines.append(f"    pub const names: []const []const u8 = &.{{{fields}}};\n")
        lines += ["    pub const hides_last_field = true;\n"] * (declared.module in HANDLE_MODULES)
    text = f"{'union(enum)' if declared.kind == Kind.UNION else 'struct'} {{\n{''.join(lines)}}}"
    if declared.kind in _CONTAINERS:
        held = " ".join(f"pub const {name} = {zig_type(part)[0]};" for name, part in zip(("First", "Second"), parts))
        text = f"rt.{_CONTAINERS[declared.kind]}Of(struct {{ {held} }})"
    elif is_boxed(db, declared):
        text = f"rt.Box({text})"
    elif declared.kind == Kind.UNION and is_compact(db, declared):
        text = f"rt.Compact({text})"
    comment = f"// {quote(show_type(declared)[:100])[1:-1]}\n" if declared.size < 40 else ""
    referenced_types = dict.fromkeys(named for part in parts for named in zig_type(part)[1])
    return Declaration(f"{comment}pub const {_name_of(declared)} = {text};\n", tuple(referenced_types))
