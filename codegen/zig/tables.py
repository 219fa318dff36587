"""A constant's value as the two strings that the runtime's `tables.zig` reads.

Zig and LLVM pass over a string in no time, where a statement for each row would take them minutes.
"""

import struct
from collections.abc import Callable, Iterable
from typing import Final

from codegen.zig.types import quote
from queries.hir.constant_values import ValueTable
from queries.types.build import BOOL
from queries.types.graph import SINGLETON_KINDS, Kind, Type

FLOAT_FORMATS: Final = {"f16": "<e", "f32": "<f", "f64": "<d"}
_FORMS: Final = {
    **dict.fromkeys(SINGLETON_KINDS, "singleton"),
    **{
        Kind.NUMBER: "number",
        Kind.STRING: "string",
        Kind.BYTES: "string",
        Kind.ANY_ATOM: "atom",
        Kind.OPAQUE: "sealed",
    },
    **{Kind.TUPLE: "fields", Kind.STRUCT: "fields", Kind.UNION: "member"},
    **{Kind.LIST: "list", Kind.VECTOR: "vector", Kind.SET: "set", Kind.MAP: "map"},
}


def _form(held: Type) -> str:
    return "boolean" if held is BOOL else _FORMS[held.kind]


def row_types(types: Iterable[Type], zig_type: Callable[[Type], str]) -> str:
    rows = ", ".join(f".{{ .form = .{_form(held)}, .T = {zig_type(held)} }}" for held in types)
    return f"&.{{ {rows} }}"


def table_expression(table: ValueTable, zig_type: Callable[[Type], str]) -> str:
    forms = [_form(held) for held in table.types]
    counts = [0] * len(forms)
    numbers: list[int] = []
    texts: list[bytes] = []
    for type_index, text, parts in table.rows:
        held, form = table.types[type_index], forms[type_index]
        counts[type_index] += 1
        numbers.append(type_index)
        if form == "number":
            numbers.append(_bits(held, text))
        elif form == "boolean":
            numbers.append(int(text == "true"))
        elif form in ("string", "atom"):
            texts.append(bytes.fromhex(text) if held.kind == Kind.BYTES else text.encode("utf-8", "replace"))
            numbers.append(len(texts[-1]))
        elif form == "member":
            numbers.append(held.children.index(table.types[table.rows[parts[0]][0]]))
        elif form in ("list", "vector", "set", "map"):
            numbers.append(len(parts))
        numbers += parts
    types, written = row_types(table.types, zig_type), " ".join(map(str, counts + numbers))
    return f'rt.readTable({zig_type(table.type)}, {types}, "{written} ", {quote(b"".join(texts))})'


def _bits(number: Type, text: str) -> int:
    if number.label in FLOAT_FORMATS:
        return int.from_bytes(struct.pack(FLOAT_FORMATS[number.label], float(text)), "little")
    return int(text) % (1 << 64)
