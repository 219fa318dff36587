"""A debugger is shown a snapshot of each variable: a bounded copy, in a layout that DWARF can describe.

The value itself will not do. It is freed or updated in place after its last use, and plain gdb cannot follow a list.
"""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cache import Database, query
from cache.record import Record
from codegen.debug_info.description import Layout, Part
from codegen.ir.layout import is_boxed, is_compact, parts_of, representation
from codegen.zig.types import variant_names
from queries.graphs import breadth_first
from queries.ids import module_name
from queries.scopes.fields import fields_of
from queries.types.build import BOOL, NEVER, NUMBERS, STRING, tuple_of
from queries.types.display import show_type
from queries.types.graph import SINGLETON_KINDS, Kind, Type

SNAPSHOTS_FILE: Final = "snapshots.zig"
WORDS: Final = 64  # About the most that one variable takes. Each part of a value gets a share.
MOST_ELEMENTS: Final = 16
ELLIPSIS: Final = "ellipsis"
_TUPLE: Final = "(tuple)"  # gdb knows a tuple by the parenthesis.
_SEQUENCES: Final = {Kind.LIST: "List", Kind.VECTOR: "Vector", Kind.SET: "Set", Kind.MAP: "Map", Kind.BYTES: "Bytes"}


class Snapshot(Record, frozen=True):
    """`body` is that of the Zig function `name`, which copies the value `v` to the words `w`."""

    name: str
    body: str
    layouts: dict[str, Layout]  # Its own is under `name`.
    parts: tuple[tuple[Type, int], ...] = ()  # The snapshots that it calls.

    @property
    def layout(self) -> Layout:
        return self.layouts[self.name]

    @property
    def words(self) -> int:
        return self.layout.words

    def call(self, offset: int, value: str) -> str:
        return f"{self.name}(w + {offset}, {value}, strings);"


class _Key(NamedTuple):
    held: Type
    budget: int

    @property
    def name(self) -> str:
        return f"snapshot_{self.held.digest[:20]}_{self.budget}"


def snapshot_of(db: Database, held: Type, budget: int = WORDS) -> Snapshot:
    return snapshot(db, *_key(held, budget))


def _key(held: Type, budget: int) -> _Key:
    """Budgets are powers of two, so that a type has few snapshots."""
    held = representation(held)
    has_parts = held.kind in (Kind.TUPLE, Kind.STRUCT, Kind.UNION, *_SEQUENCES) and held is not BOOL
    return _Key(held, 1 << budget.bit_length() >> 1 if has_parts else 0)


@query
def snapshot(db: Database, held: Type, budget: int) -> Snapshot:
    key, kind = _Key(held, budget), held.kind
    if kind == Kind.NUMBER or held is BOOL:
        return _simple(key, Layout("number", show_type(held), 1), "copy.number(w, v);")
    if kind == Kind.STRING:
        return _simple(key, Layout("string", "", 2), "strings.copy(w, v.bytes);")
    if kind == Kind.ANY_ATOM:
        layout = Layout("fields", "Atom", 2, (Part("", 0, _key(STRING, 0).name),))
        return Snapshot(key.name, "strings.copy(w, v.name);", {key.name: layout}, (_key(STRING, 0),))
    if kind in SINGLETON_KINDS or held is NEVER:
        return _label(key, show_type(held))
    if kind == Kind.FUNCTION or held.is_protocol_value:
        return _label(key, f"#{'Function' if kind == Kind.FUNCTION else module_name(held.module)}")
    if kind == Kind.UNION:
        return _union(db, key)
    # Every cycle of types goes through one of these, and the budget shrinks at each.
    if kind in _SEQUENCES or is_boxed(db, held):
        if budget < 2:
            return _label(key, "...")
        if kind in _SEQUENCES:
            return _sequence(db, key)
    return _fields(db, key)


def _simple(key: _Key, layout: Layout, body: str) -> Snapshot:
    return Snapshot(key.name, body, {key.name: layout})


def _label(key: _Key, text: str) -> Snapshot:
    return _simple(key, Layout("label", text, 0), "")


def _fields(db: Database, key: _Key) -> Snapshot:
    held, types = key.held, parts_of(db, key.held)
    if not types and held.kind == Kind.TUPLE:
        return _label(key, "{}")
    names = [field.name for field in fields_of(db, held)] if held.kind == Kind.STRUCT else [""] * len(types)
    sharers = max(sum(bool(_key(part, 1).budget) for part in types), 1 + is_boxed(db, held))
    keys = [_key(part, key.budget // sharers) for part in types]
    parts, steps, words = [], [], 0
    for index, (name, part) in enumerate(zip(names, (snapshot(db, *each) for each in keys))):
        parts.append(Part(name, words, part.name))
        steps.append(part.call(words, f"v{'.cell()' * is_boxed(db, held)}.f{index}"))
        words += part.words
    title = module_name(held.module) if held.kind == Kind.STRUCT else _TUPLE
    return Snapshot(key.name, " ".join(steps), {key.name: Layout("fields", title, words, tuple(parts))}, tuple(keys))


def _union(db: Database, key: _Key) -> Snapshot:
    held, compact = key.held, is_compact(db, key.held)
    keys = [_key(member, key.budget) for member in held.children]
    members, steps = [snapshot(db, *each) for each in keys], []
    for index, (name, member) in enumerate(zip(variant_names(held).values(), members)):
        test, value = (f"v.is(.{name})", f"v.get(.{name})") if compact else (f"v == .{name}", f"v.{name}")
        steps.append(f"if ({test}) {{ w[0] = {index}; {member.call(1, value) if member.words else ''} }}")
    if any(member.words for member in members):
        layouts = _variants(key, [_as_variant(member, each) for member, each in zip(held.children, members)])
    else:
        labels = tuple(member.layout.title for member in members)
        layouts = {key.name: Layout("enumeration", show_type(held), 1, labels=labels)}
    return Snapshot(key.name, " ".join(steps), layouts, tuple(keys))


def _as_variant(member: Type, own: Snapshot) -> Layout:
    """gdb shows a variant as a name and fields, as in `nil`, `Tuple(:ok, 1)` or `i64(1)`."""
    if own.layout.kind not in ("label", "fields"):
        return Layout("fields", show_type(member), 1 + own.words, (Part("", 1, own.name),))
    parts = tuple(Part(part.name, 1 + part.offset, part.layout) for part in own.layout.parts)
    return Layout("fields", "Tuple" if own.layout.title == _TUPLE else own.layout.title, 1 + own.words, parts)


def _variants(key: _Key, variants: Sequence[Layout]) -> dict[str, Layout]:
    layouts = {f"{key.name}_{index}": variant for index, variant in enumerate(variants)}
    parts, words = tuple(Part("", 0, name) for name in layouts), max(variant.words for variant in variants)
    return layouts | {key.name: Layout("variants", show_type(key.held), words, parts)}


def _sequence(db: Database, key: _Key) -> Snapshot:
    """There is a variant for each count of elements, and one more for a sequence that was cut short."""
    kind, children = key.held.kind, key.held.children
    held = NUMBERS["u8"] if kind == Kind.BYTES else tuple_of(children) if kind == Kind.MAP else children[0]
    inner = _key(held, key.budget // 4)
    element = snapshot(db, *inner)
    most = max(1, min(key.budget // max(element.words, 1), MOST_ELEMENTS))
    parts = [Part("", 1 + index * element.words, element.name) for index in range(most)]
    shown = [*(parts[:count] for count in range(most + 1)), [*parts, Part("", 0, ELLIPSIS)]]
    title, words = _SEQUENCES[kind], 1 + most * element.words
    layouts = _variants(key, [Layout("fields", title + "()" * (not each), words, tuple(each)) for each in shown])
    body = f"copy.{title.lower()}(w, v, strings, {element.name}, {element.words}, {most});"
    return Snapshot(key.name, body, layouts | {ELLIPSIS: Layout("label", "...", 0)}, (inner,))


def needed_snapshots(db: Database, types: Iterable[Type]) -> list[Snapshot]:
    """Those of these types, and all that they call."""
    roots: list[tuple[Type, int]] = [_key(held, WORDS) for held in types]
    return [snapshot(db, *key) for key in breadth_first(roots, lambda key: snapshot(db, *key).parts)]


def snapshots_text(snapshots: Iterable[Snapshot]) -> str:
    head = "(w: [*]u64, v: anytype, strings: *copy.Strings) void { _ = .{ w, v, strings };"
    functions = (f"pub fn {each.name}{head} {each.body} }}\n" for each in snapshots)
    return 'pub const copy = @import("runtime/snapshot.zig");\n' + "".join(functions)
