"""Which types JavaScript can hold, and the table by which `bridge.js` checks an argument and chooses its member."""

import json
from collections.abc import Iterable
from itertools import combinations
from typing import Final

from cache import Database
from codegen.exports.signatures import Signature
from codegen.ir.layout import parts_of, representation
from queries.diagnostics import Diagnostic
from queries.graphs import breadth_first
from queries.ide.items import display
from queries.ids import module_name
from queries.scopes.fields import fields_of
from queries.types.build import BOOL, INTEGER_RANGES, is_integer
from queries.types.graph import SINGLETON_KINDS, Kind, Type

LARGEST_EXACT: Final = (1 << 53) - 1
# The bridge's name for each kind. It tries the members of a union in this order.
_KINDS: Final = {
    **dict.fromkeys(sorted(SINGLETON_KINDS), "literal"),
    **{Kind.NUMBER: "float", Kind.STRING: "string", Kind.ANY_ATOM: "string", Kind.BYTES: "Uint8Array"},
    **{Kind.TUPLE: "tuple", Kind.LIST: "array", Kind.VECTOR: "array", Kind.MAP: "Map", Kind.SET: "Set"},
    **{Kind.STRUCT: "object", Kind.UNION: "union"},
}


def literal_value(singleton: Type) -> object:
    if singleton.kind in (Kind.ATOM, Kind.STRING_LITERAL):
        return singleton.label
    return None if singleton.kind == Kind.NIL else json.loads(singleton.label)


def _types_held(db: Database, roots: Iterable[Type]) -> list[Type]:
    """These, and the types of all their parts."""

    def parts(whole: Type) -> tuple[Type, ...]:
        return () if whole is BOOL or whole.kind == Kind.FUNCTION or whole.is_protocol_value else parts_of(db, whole)

    return breadth_first(roots, parts)


def _outline(db: Database, held: Type) -> tuple[object, tuple[Type, ...]]:
    """What JavaScript sees of a type's outermost layer, and its parts in a fixed order."""
    if held.kind == Kind.STRUCT:
        fields = sorted(fields_of(db, held), key=lambda field: field.name)
        return [field.name for field in fields], tuple(field.type for field in fields)
    if held.kind in SINGLETON_KINDS:
        return json.dumps(literal_value(held)), ()
    if held.kind in (Kind.NUMBER, Kind.UNION):
        return held, ()
    return (_KINDS.get(held.kind), len(held.children)), held.children


def _look_alike(db: Database, left: Type, right: Type) -> bool:
    """Whether the same JavaScript values stand for both, as they do for a list and a vector."""
    pairs = [(left, right)]
    for pair in pairs:
        (first, first_parts), (second, second_parts) = (_outline(db, representation(held)) for held in pair)
        if first != second:
            return False
        pairs += [parts for parts in zip(first_parts, second_parts) if parts not in pairs]
    return True


def _obstacle(db: Database, signature: Signature, whole: Type, is_parameter: bool) -> tuple[str, str] | None:
    """What keeps a type from crossing, and a hint."""
    home = signature.function.module
    held = _types_held(db, [whole])
    for part in held:
        shown = f"`{display(db, home, part)}`"
        if part.kind == Kind.OPAQUE and part.module != home:
            return f"{shown} is opaque outside `{module_name(part.module)}`", "pass the data that it is made from"
        if part.kind == Kind.FUNCTION or part.is_protocol_value:
            what = "a protocol's value" if part.is_protocol_value else "a function"
            return f"{shown} is {what}", "only data crosses; pass an atom or a struct that says what to do"
        if part.kind == Kind.INT_LITERAL and abs(int(part.label)) > LARGEST_EXACT:
            return f"a `number` cannot hold {shown} exactly", "pass it as a string"
    for union in (part for part in held if is_parameter and part.kind == Kind.UNION):
        for pair in combinations(union.children, 2):
            if _look_alike(db, *pair):
                first, second = (display(db, home, member) for member in pair)
                return f"`{first}` and `{second}` look alike there", "put each in a tuple after an atom of its own"
    return None


def type_diagnostics(db: Database, signature: Signature) -> list[Diagnostic]:
    found = []
    for index, (what, held) in enumerate(signature.typed_places()):
        if obstacle := _obstacle(db, signature, held, index < len(signature.parameters)):
            message = f"JavaScript cannot carry {what} of `{signature.function.name}`: {obstacle[0]}"
            found.append(Diagnostic("invalid-type", message, signature.place, hint=obstacle[1]))
    return found


def argument_types(db: Database, exports: Iterable[Signature]) -> dict[Type, int]:
    """Numbers the types that arguments are made of. An opaque type crosses as its representation."""
    held = _types_held(db, (parameter for signature in exports for parameter in signature.parameters))
    return {each: index for index, each in enumerate(each for each in held if each.kind != Kind.OPAQUE)}


def _preference(db: Database, member: Type) -> tuple[int, int]:
    """Narrow integers come first, then wide floats. A struct comes before one with fewer fields."""
    rank = 0
    if is_integer(member):
        lowest, highest = INTEGER_RANGES[member.label]
        rank = (highest - lowest).bit_length() - 1000
    elif member.kind == Kind.NUMBER:
        rank = -int(member.label[1:])
    elif member.kind == Kind.STRUCT:
        rank = -len(fields_of(db, member))
    return list(_KINDS).index(member.kind), rank


def table_entry(db: Database, held: Type, indices: dict[Type, int]) -> dict[str, object]:
    if held is BOOL:
        return {"kind": "boolean"}
    if is_integer(held):
        lowest, highest = INTEGER_RANGES[held.label]
        return {"kind": "integer", "lowest": max(lowest, -LARGEST_EXACT), "highest": min(highest, LARGEST_EXACT)}
    entry: dict[str, object] = {"kind": _KINDS[held.kind]}
    parts = [representation(part) for part in parts_of(db, held)]
    if held.kind in SINGLETON_KINDS:
        entry["value"] = literal_value(held)
    elif held.kind == Kind.STRUCT:
        entry["fields"] = [field.name for field in fields_of(db, held)]
    elif held.kind == Kind.UNION:
        entry["tags"] = tags = sorted(range(len(parts)), key=lambda tag: _preference(db, parts[tag]))
        parts = [parts[tag] for tag in tags]
    return entry | {"parts": [indices[part] for part in parts]}
