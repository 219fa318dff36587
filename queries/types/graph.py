"""Types as interned nodes of a graph.

A recursive alias is a cycle. Graphs are hash-consed and minimal, so structurally equal types are one object, and a
type's digest depends on its content alone.
"""

from __future__ import annotations

import gc
import zlib
from collections.abc import Iterable
from typing import Any, NoReturn, cast
from weakref import WeakSet, WeakValueDictionary

import msgspec
from xxhash import xxh3_128_hexdigest

from cache.record import Bulky
from queries.ids import ModuleId

MAX_TYPE_SIZE = 100_000
_BULKY_SIZE = 100
_DIGEST_LENGTH = 32

# A kind, a label and children for each member of a cycle. A child is the distance to another member, or `(n,)` for
# the nth type outside the cycle.
Shape = list[tuple[str, str, list[int | tuple[int]]]]
COVARIANT, CONTRAVARIANT, INVARIANT = "+-="
PROTOCOL_VALUE = "#"


class Kind:
    NUMBER = "number"  # The label is the name: "i64".
    STRING = "string"
    BYTES = "bytes"  # The text of a constant is its bytes in hexadecimal.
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
    # The label is the module id. Then `|`, `#` for a protocol's value, and the variance of each argument.
    STRUCT = "struct"
    OPAQUE = "opaque"  # "module id|Name". The children are the representation, then the arguments.
    VARIABLE = "variable"  # The label is the name, then a `/step` for each projection; see `shape_within`.
    UNION = "union"  # Flat, and sorted by digest. `Never` is the empty one.
    ERROR = "error"  # The type of code whose error has been reported. It is compatible with every type.


# The kinds of the types that have one value each.
SINGLETON_KINDS = frozenset((Kind.ATOM, Kind.NIL, Kind.BOOL, Kind.INT_LITERAL, Kind.STRING_LITERAL))


class Type:
    """Types are compared with `is`. `size` counts the nodes as in a tree, except that a cycle counts once."""

    __slots__ = (
        "__weakref__",
        "_coded",
        "children",
        "cycle",
        "cyclic",
        "digest",
        "erroneous",
        "has_opaque",
        "index",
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
        self.cycle: Cycle | None = None
        self.index = 0  # Among the members of its cycle.
        self._coded: str | Coded = ""
        self.has_opaque = kind == Kind.OPAQUE
        self.variables: frozenset[str] = frozenset((label.partition("/")[0],) if kind == Kind.VARIABLE else ())
        self.erroneous = kind == Kind.ERROR
        self.size = 1
        for child in children:
            self.variables |= child.variables
            self.erroneous |= child.erroneous
            self.has_opaque |= child.has_opaque
            self.size += child.size

    @property
    def members(self) -> tuple[Type, ...]:
        return self.children if self.kind == Kind.UNION else (self,)

    @property
    def module(self) -> ModuleId:
        """The module that declares a struct or an opaque type."""
        return ModuleId(self.label.partition("|")[0])

    @property
    def opaque_name(self) -> str:
        return self.label.partition("|")[2]

    @property
    def is_protocol_value(self) -> bool:
        return self.kind == Kind.STRUCT and PROTOCOL_VALUE in self.label

    @property
    def variances(self) -> str:
        """A sign for each child."""
        count = len(self.children)
        if self.kind == Kind.STRUCT:
            return self.label[len(self.label) - count :]
        return CONTRAVARIANT * (count - 1) + COVARIANT if self.kind == Kind.FUNCTION else COVARIANT * count

    def __repr__(self) -> str:
        return f"Type({_encode_rows(self, None).decode()})"

    def encode(self) -> str | Coded:
        if self.size > _BULKY_SIZE:
            raise Bulky
        return self._coded or self.encode_in_full()

    def encode_in_full(self) -> str | Coded:
        if not self._coded:
            large: dict[Cycle, None] = {}
            text = _encode_rows(self, large).decode()
            self._coded, _decoded[text] = (text, *large) if large else text, self
        return self._coded

    @classmethod
    def decode(cls, coded: str | list[Any]) -> Type:
        if not isinstance(coded, str):
            for cycle in coded[1:]:
                Cycle.decode(cycle)
            coded = str(coded[0])
        found = _decoded.get(coded)
        if found is None:
            found = _decoded[coded] = _decode_rows(coded)
        if found.size > _BULKY_SIZE:
            _decoded[found.digest] = found
        return found


class Cycle:
    """A strongly connected component of types. `outside` has their children that are not members."""

    __slots__ = ("__weakref__", "_coded", "digest", "members", "outside", "shape")

    def __init__(self, shape: Shape, outside: tuple[Type, ...], digest: str) -> None:
        self.shape, self.outside, self.digest, self._coded = shape, dict.fromkeys(outside), digest, b""
        self.members = [Type(kind, label, (), _hash(digest, str(n), [])) for n, (kind, label, _) in enumerate(shape)]
        summary = Type("", "", outside, "")
        has_opaque = summary.has_opaque or any(member.has_opaque for member in self.members)
        for index, (member, (_, _, references)) in enumerate(zip(self.members, shape)):
            below = [self.members[index + to] if isinstance(to, int) else outside[to[0]] for to in references]
            member.children = tuple(sorted(below, key=lambda t: t.digest) if member.kind == Kind.UNION else below)
            member.cycle, member.cyclic, member.index, member.has_opaque = self, True, index, has_opaque
            member.variables, member.erroneous = summary.variables, summary.erroneous
            member.size = summary.size + len(shape)
            _interned[member.kind, member.label, member.children] = member

    def encode(self) -> NoReturn:
        raise Bulky

    def encode_in_full(self) -> bytes:
        """Each record that mentions a member holds these bytes, so they are made once and compressed."""
        self._coded = self._coded or self.digest.encode() + zlib.compress(_encode_rows(self.members[0], None))
        return self._coded

    @staticmethod
    def decode(coded: bytes | str) -> None:
        """Interns the cycle. A digest alone stands for one that came earlier in the record."""
        if isinstance(coded, bytes) and coded[:_DIGEST_LENGTH].decode() not in _cycles:
            _decode_rows(zlib.decompress(coded[_DIGEST_LENGTH:]))


Coded = tuple[str | Cycle, ...]  # A type's rows, then the large cycles that they name by digest.
BASE_OF_LITERAL = {
    Kind.ATOM: (Kind.ANY_ATOM, ""),
    Kind.INT_LITERAL: (Kind.NUMBER, "i64"),
    Kind.STRING_LITERAL: (Kind.STRING, ""),
}
_interned: dict[tuple[str, str, tuple[Type, ...]], Type] = {}
_cycles: dict[str, Cycle] = {}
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
    """Frees the types that nothing else refers to. The tables are weak only here, since weak lookups are slow."""
    every, cyclic, coded = WeakSet(_interned.values()), WeakValueDictionary(_cycles), WeakValueDictionary(_decoded)
    for table in (_interned, _cycles, _decoded):
        table.clear()
    gc.collect()
    _interned.update(((kept.kind, kept.label, kept.children), kept) for kept in every)
    _cycles.update(cyclic)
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


def intern_cycle(shape: Shape, outside: tuple[Type, ...]) -> Cycle:
    """`shape` must be minimal and in its canonical order, as `drafts.py` makes it."""
    digest = _hash("cycle", msgspec.json.encode(shape).decode(), [child.digest for child in outside])
    if digest not in _cycles:
        _cycles[digest] = Cycle(shape, outside, digest)
    return _cycles[digest]


def _encode_rows(root: Type, large: dict[Cycle, None] | None) -> bytes:
    """One row for each type and each cycle, children first. A large cycle is left out, and added to `large`."""
    order: list[Type | Cycle] = [root]
    edges: dict[Type | Cycle, Iterable[Type | Cycle]] = {}
    seen = set(order)
    for part in order:
        if isinstance(part, Type):
            edges[part] = (part.cycle,) if part.cycle else part.children
        elif large is not None and len(part.members) > _BULKY_SIZE:
            edges[part], large[part] = (), None
        else:
            edges[part] = part.outside
        for child in edges[part]:
            if child not in seen:
                seen.add(child)
                order.append(child)
    order.sort(key=lambda part: 2 * part.size if isinstance(part, Type) else 2 * part.members[0].size - 1)
    numbers = {part: number for number, part in enumerate(order)}
    rows: list[tuple[str, object, list[int]]] = []
    for part in order:
        children = [numbers[child] for child in edges[part]]
        if isinstance(part, Type):
            rows.append(("member", part.index, children) if part.cycle else (part.kind, part.label, children))
        else:
            rows.append(("known", part.digest, []) if large and part in large else ("cycle", part.shape, children))
    return msgspec.json.encode(rows)


def _decode_rows(text: str | bytes) -> Type:
    made: list[Any] = []
    for kind, detail, numbers in msgspec.json.decode(text):
        children = tuple([made[number] for number in numbers])
        match kind:
            case "member":
                made.append(children[0].members[detail])
            case "known":
                made.append(_cycles[detail])
            case "cycle":
                made.append(intern_cycle(detail, children))
            case _:
                made.append(intern(kind, detail, children))
    return cast(Type, made[-1])
