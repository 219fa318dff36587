"""The functions that give a constant's value. They are made from that value alone, and not from its source."""

from typing import Final, NoReturn

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import CHOSEN, SELECT, ConstantData, Overload
from codegen.ir.layout import is_counted, is_scalar
from codegen.lower.builder import Builder
from queries.hir.constant_values import ValueTable, constant_value
from queries.ids import NO_MODULE
from queries.types.build import BYTES, I64, STRING
from queries.types.graph import Kind

# A value that needs no heap and is within these sizes is built in place, where the optimiser can see it.
MAX_INLINE_ROWS: Final = 32
MAX_INLINE_TEXT: Final = 256
_INSERTIONS: Final = {Kind.MAP: "map_put", Kind.SET: "set_put", Kind.VECTOR: "vector_push"}


def constant_function(db: Database, instance: Overload, table: ValueTable) -> ir.Function:
    builder, type = Builder([I64] * (instance.part == CHOSEN), NO_MODULE), table.type

    def emit() -> NoReturn:
        if instance.part == SELECT:
            builder.give(builder.constant(I64, "0"))
        is_short_text = type in (STRING, BYTES) and len(table.rows[0][1]) <= MAX_INLINE_TEXT
        if is_short_text or (len(table.rows) <= MAX_INLINE_ROWS and not is_counted(db, type)):
            builder.give(_build(builder, table))
        builder.give(builder.let(type, ir.Static(ConstantData(instance.function, type))))

    return builder.function(instance, I64 if instance.part == SELECT else type, emit)


def constant_data_function(db: Database, instance: ConstantData) -> ir.Function:
    builder, table = Builder([], NO_MODULE), constant_value(db, instance.function)

    def emit() -> None:
        # Otherwise an edit has done away with this instance, and an old reader is being verified.
        if isinstance(table, ValueTable) and table.type is instance.type:
            builder.give(builder.let(instance.type, ir.Data(table)))

    return builder.function(instance, instance.type, emit)


def without_data(function: ir.Function) -> ir.Function:
    """The function with a statement for each row of its `Data`, if it has any."""
    match function.body[0]:
        case ir.Let(_, ir.Data(table)):
            builder = Builder([], NO_MODULE)
            return builder.function(function.instance, function.result, lambda: builder.give(_build(builder, table)))
    return function


def _build(builder: Builder, table: ValueTable) -> ir.Local:
    built: list[ir.Local] = []
    for type_index, text, rows in table.rows:
        type, parts = table.types[type_index], tuple([built[row] for row in rows])
        if is_scalar(type):
            local = builder.constant(type, text)
        elif type.kind == Kind.LIST:
            local = builder.let(type, ir.MakeList(parts[:1], parts[1] if parts else None))
        elif type.kind in (Kind.UNION, Kind.OPAQUE):
            local = builder.let(type, ir.Inject(*parts) if type.kind == Kind.UNION else ir.Seal(*parts))
        elif type.kind in _INSERTIONS:
            insertion, width = _INSERTIONS[type.kind], len(type.children)
            local = builder.let(type, ir.Primitive(f"{insertion.partition('_')[0]}_new", (), None))
            for start in range(0, len(parts), width):
                local = builder.let(type, ir.Primitive(insertion, (local, *parts[start : start + width]), None))
        else:
            local = builder.let(type, ir.Make(parts))
        built.append(local)
    return built[-1]
