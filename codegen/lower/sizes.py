"""`@size_of`. It is the same on every target: aligned fields, a byte for a tag, and a word for what is on the heap."""

from codegen.ir import nodes as ir
from codegen.lower.context import Context
from queries.types.graph import Kind, Type

WORD = 8


def size_of(context: Context, type: Type, around: frozenset[Type] = frozenset()) -> int:
    if type.kind == Kind.NUMBER:
        return WORD if type.label.endswith("size") else int(type.label[1:]) // 8
    if type.kind in ir.UNIT_KINDS:
        return 0
    if type in around or type.kind not in (Kind.TUPLE, Kind.STRUCT, Kind.UNION, Kind.OPAQUE):
        return WORD
    parts = [part for _, part in context.fields(type)] if type.kind == Kind.STRUCT else type.children
    sizes = [size_of(context, part, around | {type}) for part in parts]
    if type.kind == Kind.OPAQUE:
        return sizes[0]
    if not sizes:
        return 0
    alignment = max(1, *(min(size & -size, WORD) for size in sizes))
    total = max(sizes) + 1 if type.kind == Kind.UNION else sum(sizes)
    return -(-total // alignment) * alignment
