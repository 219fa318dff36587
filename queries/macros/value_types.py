"""The types of compile-time values. A macro's body is not checked, so its calls choose an overload by these."""

from collections.abc import Callable, Iterable
from typing import Final

from cache.record import Record
from queries.ids import ModuleId, library_module
from queries.primitives import numbers, values
from queries.primitives.collections import make_map, make_set, make_vector
from queries.primitives.values import Value
from queries.types import build
from queries.types.graph import Kind, Type, intern
from queries.types.inference import Bounds
from queries.types.relations import is_subtype

# Holds any value, and hides it from checked code. It is the type of syntax, and of what a macro's own function returns.
UNTYPED: Final = intern(Kind.OPAQUE, f"{library_module('Macro')}|AST", (build.STRING,))
MISFIT: Final = object()
KINDS: Final = {values.List: Kind.LIST, values.Vector: Kind.VECTOR, values.Set: Kind.SET, values.Map: Kind.MAP}
MAKERS: Final[dict[str, Callable[[Iterable[Value]], Value]]] = {
    Kind.LIST: values.make_list,
    Kind.VECTOR: make_vector,
    Kind.SET: make_set,
    Kind.MAP: make_map,
}
# Each type takes an instance of the generic functions that it is given to, so a growing value must settle on one.
_LARGEST: Final = 100


def element_type(collection: Type) -> Type:
    return build.tuple_of(collection.children) if collection.kind == Kind.MAP else collection.children[0]


def _bounded(whole: Type) -> Type:
    return whole if whole.size <= _LARGEST else UNTYPED


def _join(types: Iterable[Type]) -> Type:
    joined = build.union(types)
    return UNTYPED if UNTYPED in joined.members else _bounded(joined)


class StructShape(Record, frozen=True):
    """A struct's type and the types of its fields, in terms of its parameters."""

    type: Type
    fields: tuple[Type, ...]


class ValueTypes:
    """`shape_of` gives None while a module's struct waits on the expansion."""

    def __init__(self, shape_of: Callable[[ModuleId], StructShape | None]) -> None:
        self._shape_of = shape_of
        self._known: dict[int, tuple[Value, Type]] = {}  # By `id`. Holding the value keeps that unique.

    def of(self, value: Value) -> Type:
        kind = type(value)
        if kind in numbers.NAMES:
            return build.NUMBERS["u64" if value >= 1 << 63 and kind is int else numbers.NAMES[kind]]
        if kind is str or kind is bytes:
            return build.STRING if kind is str else build.BYTES
        if kind is values.Atom:
            return build.atom(value.name)
        if value is None or kind is bool:
            return build.NIL if value is None else build.TRUE if value else build.FALSE
        if kind is not tuple and kind is not values.Struct and kind not in KINDS:
            return UNTYPED
        if id(value) not in self._known:
            self._known[id(value)] = value, self._of_compound(value)
        return self._known[id(value)][1]

    def _of_compound(self, value: Value) -> Type:
        if type(value) is tuple:
            return _bounded(build.tuple_of([self.of(part) for part in value]))
        if type(value) is values.Struct:
            return self._of_struct(value)
        if type(value) is values.List:
            return self._of_list(value)
        columns = [[pair[0] for pair in value], [pair[1] for pair in value]] if type(value) is values.Map else [value]
        return intern(KINDS[type(value)], "", tuple([_join({self.of(part) for part in column}) for column in columns]))

    def _of_struct(self, value: values.Struct) -> Type:
        shape = self._shape_of(value.module)
        if shape is None or not shape.type.variables:
            return shape.type if shape else UNTYPED
        bounds = Bounds(sorted(shape.type.variables))
        for field, declared in zip(value.fields, shape.fields):
            bounds.constrain(self.of(field), declared)
        solution = {name: found if bounds.lower[name] else UNTYPED for name, found in bounds.solve().items()}
        return _bounded(build.substitute(shape.type, solution))

    def _of_list(self, cell: values.List) -> Type:
        """Each cell is noted, so that walking down a list or adding to it costs one step for each."""
        cells = []
        while cell is not values.EMPTY and id(cell) not in self._known:
            cells.append(cell)
            cell = cell.tail
        whole = build.list_of(build.NEVER) if cell is values.EMPTY else self._known[id(cell)][1]
        for cell in reversed(cells):
            if (head := self.of(cell.head)) is not whole.children[0]:
                whole = build.list_of(_join((head, whole.children[0])))
            self._known[id(cell)] = cell, whole
        return whole

    def remember(self, value: Value, static: Type) -> None:
        """Keeps the types of the maps, sets, vectors and structs that checked code returns, to save walking them."""
        for member in static.members:
            if type(value) is tuple and member.kind == Kind.TUPLE and len(static.members) == 1:
                for part, held in zip(value, member.children):
                    self.remember(part, held)
            elif member.kind in (Kind.MAP, Kind.SET, Kind.VECTOR, Kind.STRUCT) and len(static.members) == 1:
                self._known[id(value)] = value, member

    def fit(self, value: Value, wanted: Type) -> Value:
        """The value with its numbers at the widths that `wanted` has, or `MISFIT`. A variable takes anything."""
        if wanted is UNTYPED or wanted.kind == Kind.VARIABLE or is_subtype(self.of(value), wanted):
            return value
        fitted = MISFIT
        for member in wanted.members:
            found = self._fit_member(value, member)
            if found is value:
                return value
            fitted = found if fitted is MISFIT else fitted
        return fitted

    def _fit_member(self, value: Value, member: Type) -> Value:
        kind, own = member.kind, type(value)
        if member is UNTYPED or kind in (Kind.VARIABLE, Kind.ERROR):
            return value
        if kind == Kind.OPAQUE:
            return self.fit(value, member.children[0])
        if kind == Kind.NUMBER and own in numbers.NAMES:
            return at_width(value, member.label)
        if kind == Kind.TUPLE and own is tuple and len(value) == len(member.children):
            return self._fit_parts(value, [(part, held) for part, held in zip(value, member.children)], tuple)
        if kind == Kind.STRUCT and own is values.Struct and member.children and value.module == member.module:
            return self._fit_generic_struct(value, member)
        if kind == KINDS.get(own):
            if all(part is UNTYPED or part.kind == Kind.VARIABLE for part in member.children):
                return value
            held = element_type(member)
            return self._fit_parts(value, ((part, held) for part in value), MAKERS[kind])
        return value if _is_member(value, member) or is_subtype(self.of(value), member) else MISFIT

    def _fit_generic_struct(self, value: values.Struct, wanted: Type) -> Value:
        shape = self._shape_of(value.module)
        if shape is None or wanted.is_protocol_value:
            return value
        bindings = dict(zip((parameter.label for parameter in shape.type.children), wanted.children))
        parts = zip(value.fields, (build.substitute(declared, bindings) for declared in shape.fields))
        return self._fit_parts(value, parts, lambda fields: values.Struct(value.module, value.names, tuple(fields)))

    def _fit_parts(
        self, whole: Value, parts: Iterable[tuple[Value, Type]], make: Callable[[list[Value]], Value]
    ) -> Value:
        fitted, changed = [], False
        for part, held in parts:
            fitted.append(self.fit(part, held))
            if fitted[-1] is MISFIT:
                return MISFIT
            changed = changed or fitted[-1] is not part
        return make(fitted) if changed else whole


def at_width(number: Value, width: str) -> Value:
    if numbers.NAMES[type(number)] == width and (width != "i64" or number.bit_length() < 64):
        return number
    if isinstance(number, float) == (width in build.INTEGER_RANGES):
        return MISFIT
    low, high = build.INTEGER_RANGES.get(width, (number, number))
    return MISFIT if number < low or number > high else numbers.fit(width, number)


def _is_member(value: Value, member: Type) -> bool:
    """For the types that `ValueTypes.of` does not give."""
    match member.kind:
        case Kind.INT_LITERAL:
            return type(value) is int and str(value) == member.label
        case Kind.STRING_LITERAL:
            return type(value) is str and value == member.label
        case Kind.STRUCT:
            return type(value) is values.Struct and value.module == member.module
    return member.kind == Kind.FUNCTION and callable(value)
