"""Types as interned nodes of a graph.

A recursive alias is a cycle. Graphs are minimal, so two spellings of one type are one object, and a type's
digest depends on its content alone.
"""

from __future__ import annotations

import gc
from weakref import WeakSet, WeakValueDictionary

import msgspec
from xxhash import xxh3_128_hexdigest

from cache.record import Bulky
from queries.ids import ModuleId

MAX_TYPE_SIZE = 100_000
_BULKY_SIZE = 100


class Kind:
    NUMBER = "number"  # The label is the name: "i64".
    STRING = "string"
    ANY_ATOM = "any_atom"
    ATOM = "atom"
    NIL = "nil"
    BOOL = "bool"  # "true" or "false"; `Bool` is their union.
    INT_LITERAL = "int_literal"
    STRING_LITERAL = "string_literal"
    TUPLE = "tuple"
    LIST = "list"
    MAP = "map"
    SET = "set"
    VECTOR = "vector"
    FUNCTION = "function"  # The children are the parameters, then the result.
    STRUCT = "struct"  # The label is the module id.
    OPAQUE = "opaque"  # "module id|Name". The children are the representation, then the arguments.
    VARIABLE = "variable"  # After the name, each `/step` leads to a part of what the variable stands for.
    UNION = "union"  # Flat, and sorted by digest. `Never` is the empty one.
    ERROR = "error"  # Stands for a reported mistake, and fits everywhere.


# The kinds of the types that have one value each.
SINGLETON_KINDS = frozenset((Kind.ATOM, Kind.NIL, Kind.BOOL, Kind.INT_LITERAL, Kind.STRING_LITERAL))


class Type:
    """Compare with `is`. `size` counts nodes as if nothing were shared, and each cycle once."""

    __slots__ = (
        "__weakref__",
        "_text",
        "children",
        "cyclic",
        "digest",
        "erroneous",
        "kind",
        "label",
        "size",
        "variables",
    )

    def __init__(self, kind: str, label: str, children: tuple[Type, ...], digest: str) -> None:
        self.kind = kind
        self.label = label
        self.children = children
        self.digest = digest
        self.cyclic = False
        self._text = ""
        self.variables: frozenset[str] = frozenset((label.partition("/")[0],) if kind == Kind.VARIABLE else ())
        self.erroneous = kind == Kind.ERROR
        self.size = 1
        for child in children:
            self.variables |= child.variables
            self.erroneous |= child.erroneous
            self.size += child.size

    @property
    def members(self) -> tuple[Type, ...]:
        return self.children if self.kind == Kind.UNION else (self,)

    @property
    def module(self) -> ModuleId:
        """The one that declares a struct or an opaque type."""
        return ModuleId(self.label.partition("|")[0])

    @property
    def opaque_name(self) -> str:
        return self.label.partition("|")[2]

    def __repr__(self) -> str:
        return f"Type({self.encode_in_full()})"

    def encode(self) -> str:
        if self.size > _BULKY_SIZE:
            raise Bulky
        return self._text or self.encode_in_full()

    def encode_in_full(self) -> str:
        if not self._text:
            numbers = {part: number for number, part in enumerate(reachable(self))}
            rows = [(part.kind, part.label, [numbers[child] for child in part.children]) for part in numbers]
            self._text = msgspec.json.encode(rows).decode()
            _decoded[self._text] = self
        return self._text

    @classmethod
    def decode(cls, text: str) -> Type:
        found = _decoded.get(text)
        if found is None:
            rows = msgspec.json.decode(text)
            drafts = [Draft(kind, label) for kind, label, _ in rows]
            for draft, row in zip(drafts, rows):
                draft.children = [drafts[number] for number in row[2]]
            found = _decoded[text] = intern_cyclic(drafts[0])
        if found.size > _BULKY_SIZE:
            _decoded[found.digest] = found
        return found


class Draft:
    """A node whose children can be filled in later, to make a cycle. A union of one is a forward reference."""

    __slots__ = ("children", "kind", "label")

    def __init__(self, kind: str, label: str = "", children: list[Draft | Type] | None = None) -> None:
        self.kind = kind
        self.label = label
        self.children: list[Draft | Type] = children or []


Part = Draft | Type
BASE_OF_LITERAL = {
    Kind.ATOM: (Kind.ANY_ATOM, ""),
    Kind.INT_LITERAL: (Kind.NUMBER, "i64"),
    Kind.STRING_LITERAL: (Kind.STRING, ""),
}
_interned: dict[tuple[str, str, tuple[Type, ...]], Type] = {}
_by_digest: dict[str, Type] = {}
_decoded: dict[str, Type] = {}


def _hash(kind: str, label: str, children: list[str]) -> str:
    return xxh3_128_hexdigest(repr((kind, label, children)).encode())


def intern(kind: str, label: str = "", children: tuple[Type, ...] = ()) -> Type:
    key = (kind, label, children)
    found = _interned.get(key)
    if found is None:
        found = _interned[key] = Type(kind, label, children, _hash(kind, label, [c.digest for c in children]))
    return found


def forget_unused_types() -> None:
    """Drops the types that only the tables hold. Tables that were always weak would slow every lookup."""
    every, cyclic, coded = WeakSet(_interned.values()), WeakValueDictionary(_by_digest), WeakValueDictionary(_decoded)
    for table in (_interned, _by_digest, _decoded):
        table.clear()
    gc.collect()
    _interned.update(((kept.kind, kept.label, kept.children), kept) for kept in every)
    _by_digest.update(cyclic)
    _decoded.update(coded)


def intern_union(members: set[Type] | list[Type]) -> Type:
    ordered = tuple(sorted(set(members), key=lambda member: member.digest))
    return ordered[0] if len(ordered) == 1 else intern(Kind.UNION, "", ordered)


def reachable(root: Type) -> list[Type]:
    """`root` and every type inside it, each once, in an order that depends on content alone."""
    order, seen = [root], {root}
    for part in order:
        for child in part.children:
            if child not in seen:
                seen.add(child)
                order.append(child)
    return order


def _flat_members(root: Part) -> list[Part]:
    order, seen = [root], {root}
    for part in order:
        if part.kind == Kind.UNION:
            order += [child for child in dict.fromkeys(part.children) if child not in seen]
            seen.update(part.children)
    present = {(part.kind, part.label) for part in order}
    members = [p for p in order if p.kind != Kind.UNION and BASE_OF_LITERAL.get(p.kind) not in present]
    return [member for member in members if member.kind == Kind.ERROR] or members


def _colours(edges: dict[Part, list[Part]], known: dict[Part, Type]) -> dict[Part, str]:
    """Refines a partition until it is stable: nodes of one colour then unfold to the same tree."""
    colours = dict.fromkeys(edges, "")
    unions_last = sorted(edges, key=lambda part: part.kind == Kind.UNION)
    classes = 0
    while True:
        refined: dict[Part, str] = {}
        for part in unions_last:
            if part.kind == Kind.UNION:
                below = sorted({refined[child] if child in edges else known[child].digest for child in edges[part]})
            else:
                below = [colours[child] if child in edges else known[child].digest for child in edges[part]]
            lone_member = part.kind == Kind.UNION and len(below) == 1
            refined[part] = below[0] if lone_member else _hash(part.kind, part.label, below)
        colours = refined
        if len(set(colours.values())) == classes:
            return colours
        classes = len(set(colours.values()))


class _Tying:
    """Interns the strongly connected components of a draft graph from the leaves up, by Tarjan's algorithm."""

    def __init__(self) -> None:
        self.known: dict[Part, Type] = {}
        self.edges: dict[Part, list[Part]] = {}
        self.stack: list[Part] = []
        self.depth: dict[Part, int] = {}

    def visit(self, part: Part) -> int:
        if isinstance(part, Type):
            self.known[part] = part
        if part in self.known:
            return len(self.stack)
        if part in self.depth:
            return self.depth[part]
        low = depth = self.depth[part] = len(self.stack)
        self.stack.append(part)
        children = _flat_members(part) if part.kind == Kind.UNION else [_followed(c) for c in part.children]
        self.edges[part] = children
        for child in children:
            low = min(low, self.visit(child))
        if low == depth:
            component = self.stack[depth:]
            del self.stack[depth:]
            if len(component) > 1 or part in children:
                self.intern_cycle(component)
            else:
                below = [self.known[child] for child in children]
                is_union = part.kind == Kind.UNION
                self.known[part] = intern_union(below) if is_union else intern(part.kind, part.label, tuple(below))
        return low

    def intern_cycle(self, component: list[Part]) -> None:
        edges = {part: self.edges[part] for part in component}
        # The cycle may be an unrolling of one that it points into, so those take part in the refinement.
        outside = {self.known[c] for children in edges.values() for c in children if c not in edges}
        older = {inner for part in outside for inner in reachable(part)} if any(p.cyclic for p in outside) else set()
        self.known.update((part, part) for part in older | outside)
        whole: dict[Part, list[Part]] = {p: [self.known.get(c, c) for c in below] for p, below in edges.items()}
        whole.update((part, list(part.children)) for part in older)
        colours = _colours(whole, self.known)
        existing = {colours[part]: part for part in older}
        if colours[component[0]] in existing:
            self.known.update((part, existing[colours[part]]) for part in component)
            return
        colours = _colours(edges, self.known)
        context = sorted(set(colours.values()))
        salt = _hash("cycle", "", context)
        fresh: dict[Type, Part] = {}
        for part in sorted(component, key=lambda part: part.kind == Kind.UNION):  # A union of one is its member.
            digest = _hash(salt, colours[part], [])
            if digest not in _by_digest:
                _by_digest[digest] = Type(part.kind, part.label, (), digest)
                fresh[_by_digest[digest]] = part
            self.known[part] = _by_digest[digest]
        summary = Type("", "", tuple(outside), "")
        for made, part in fresh.items():
            below = [self.known[child] for child in edges[part]]
            made.children = tuple(sorted(set(below), key=lambda t: t.digest) if made.kind == Kind.UNION else below)
            made.cyclic = True
            made.variables, made.erroneous, made.size = summary.variables, summary.erroneous, summary.size + len(fresh)
            _interned[made.kind, made.label, made.children] = made


def _followed(part: Part) -> Part:
    if isinstance(part, Draft) and part.kind == Kind.UNION:
        members = _flat_members(part)
        if len(members) == 1:
            return members[0]
    return part


def intern_cyclic(root: Draft | Type) -> Type:
    """The type that a finished draft spells. Unions are flattened, and literals give way to their base type."""
    root = _followed(root)
    tying = _Tying()
    tying.visit(root)
    return tying.known[root]
