"""Empties a slot that is about to be overwritten, so that its old value has one owner while it is being changed.

    before                          after
    row = @vector_get(t, i)         row = @vector_get(t, i)
    new = @vector_set(row, j, x)    @vector_vacate(t, i)
    return @vector_set(t, i, new)   new = @vector_set(row, j, x)
                                    return @vector_set(t, i, new)

Vacating is only a hint. It does nothing to a collection that is shared, and the ownership pass drops it if the
collection is borrowed.
"""

from collections.abc import Iterator

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import parts_of
from codegen.ir.walk import operands
from codegen.lower.builder import Finish
from codegen.lower.rewriting import Rewriter
from codegen.passes.alias_analysis import UPDATING_PRIMITIVES, VACATING_PRIMITIVES
from codegen.passes.dead_slots import (
    COLLECTIONS,
    MAX_HELPER_DEPTH,
    WHOLE,
    DeadParts,
    Parts,
    SlotLiveness,
    dead_arguments,
    has_fields,
    may_share,
    within,
)
from codegen.passes.value_numbering import value_numbers
from queries.types.build import NIL
from queries.types.graph import Kind, Type


def unpack_arguments(db: Database, function: ir.Function) -> ir.Function:
    """Builds anew a struct that goes to a helper which overwrites part of it, so that the original can die earlier.

    before                     after
    with_items(cart, items)    with_items(Cart(cart.owner, @vector_new()), items)
    """
    return _Unpacker(db, function).rewritten(function)


class _Unpacker(Rewriter):
    def __init__(self, db: Database, function: ir.Function) -> None:
        super().__init__(function.types[: function.arity])
        self._db = db

    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        if isinstance(value, ir.Call):
            arguments = list(value.arguments)
            for position, dead in dead_arguments(self._db, value, self.types, MAX_HELPER_DEPTH).items():
                arguments[position] = self._rebuilt(arguments[position], dead)
            value = replace(value, arguments=tuple(arguments))
        return self.let(type, value)

    def _rebuilt(self, whole: ir.Local, dead: Parts) -> ir.Local:
        held = self.types[whole]
        if not has_fields(self._db, held) or not self._has_dead_collection(held, dead):
            return whole
        fields = []
        for index, part in enumerate(parts_of(self._db, held)):
            if part.kind in COLLECTIONS and within(dead, index) == WHOLE:
                fields.append(self.let(part, ir.Primitive(f"{part.kind}_new", (), None)))
            else:
                field = self.part(part, ir.Open(whole) if held.kind == Kind.OPAQUE else ir.Field(whole, index))
                fields.append(self._rebuilt(field, within(dead, index)))
        return self.let(held, ir.Seal(fields[0]) if held.kind == Kind.OPAQUE else ir.Make(tuple(fields)))

    def _has_dead_collection(self, held: Type, dead: Parts) -> bool:
        if not dead or not has_fields(self._db, held):
            return bool(dead) and held.kind in COLLECTIONS
        return any(self._has_dead_collection(part, within(dead, n)) for n, part in enumerate(parts_of(self._db, held)))


def vacate_slots(db: Database, function: ir.Function) -> ir.Function:
    types = list(function.types)
    hints: dict[ir.Local, list[tuple[ir.Local, ir.Local]]] = {}

    def visit(let: ir.Let, dead: DeadParts) -> None:
        changed = dict.fromkeys(types[local] for local in _changed_operands(let.value))
        for local, parts in sorted(dead.items()) if changed else ():
            keys = [part.key for part in sorted(parts) if part.key >= 0 and not part.fields]
            is_untouched = keys and local not in operands(let.value)
            if is_untouched and any(may_share(db, types[local].children[-1], held) for held in changed):
                hints.setdefault(let.local, []).extend((local, key) for key in keys)

    def placed(body: ir.Body, bound: dict[int, ir.Local]) -> Iterator[ir.Statement]:
        """A key may be bound only later, while an equal one is in scope already."""
        for statement in body:
            if isinstance(statement, ir.Let):
                for collection, key in hints.get(statement.local, ()):
                    if numbers[key] in bound:
                        name = VACATING_PRIMITIVES[types[collection].kind]
                        types.append(NIL)
                        yield ir.Let(len(types) - 1, ir.Primitive(name, (collection, bound[numbers[key]]), None))
                bound[numbers[statement.local]] = statement.local
            elif isinstance(statement, ir.If | ir.Block):
                statement = replace(statement, body=tuple(placed(statement.body, dict(bound))))
                bound.update({local: local for local in statement.results} if isinstance(statement, ir.Block) else {})
            yield statement

    SlotLiveness(db, function, visit=visit).body(function.body)
    if not hints:
        return function
    numbers = value_numbers(function)
    body = tuple(placed(function.body, {local: local for local in range(function.arity)}))
    return replace(function, body=body, types=tuple(types))


def _changed_operands(value: ir.Value) -> tuple[ir.Local, ...]:
    """The operands that it might update in place."""
    if isinstance(value, ir.Concat) or (isinstance(value, ir.Primitive) and value.name in UPDATING_PRIMITIVES):
        return operands(value)[:1]
    return value.arguments if isinstance(value, ir.Call | ir.Apply) else ()
