"""Passing values between a macro's body and checked code.

They are the same Python objects on both sides, with two exceptions. The interpreter tags those members of a union that
a glance cannot tell apart, and each side's functions expect that side's values.
"""

from collections.abc import Callable

from cache import Database
from codegen.compile_time.sandbox import Sandbox
from codegen.interpreter.constants import scalar_value
from codegen.ir.tags import tagged_members
from queries.macros.value_types import KINDS, MAKERS, MISFIT, UNTYPED, ValueTypes, element_type
from queries.macros.values import Inapplicable, describe
from queries.primitives.numbers import NAMES
from queries.primitives.values import Atom, Struct, Tagged, Value
from queries.scopes.fields import fields_of
from queries.types.display import show_type
from queries.types.graph import SINGLETON_KINDS, Kind, Type, reachable

_CLASSES = {Kind.STRING: str, Kind.BYTES: bytes, Kind.ANY_ATOM: Atom}


class Marshaller:
    def __init__(self, db: Database, types: ValueTypes, sandbox: Sandbox) -> None:
        self._db = db
        self._types = types
        self._sandbox = sandbox
        self._differs: dict[Type, bool] = {}

    def to_checked(self, value: Value, type: Type) -> Value:
        """The value lies in `type`, with its numbers at their widths."""
        if not self._is_held_differently(type):
            return value
        if type.kind == Kind.UNION:
            member = self._member(value, type)
            held = self.to_checked(value, member)
            return Tagged(member, held) if member in tagged_members(type) else held
        if type.kind == Kind.FUNCTION:
            *parameters, result = type.children
            return lambda *given: self._fitted(value(*map(self.from_checked, given, parameters)), result)
        return self._rebuilt(value, type, self.to_checked)

    def from_checked(self, value: Value, type: Type) -> Value:
        if not self._is_held_differently(type):
            return value
        if type.kind == Kind.UNION:
            if isinstance(value, Tagged):
                assert isinstance(value.member, Type)
                return self.from_checked(value.value, value.member)
            untagged = (member for member in type.children if member not in tagged_members(type))
            member = next((member for member in untagged if has_shape(value, member)), None)
            return value if member is None else self.from_checked(value, member)
        if type.kind == Kind.FUNCTION:
            return lambda *given: self._call_closure(value, type, given)
        return self._rebuilt(value, type, self.from_checked)

    def _call_closure(self, code: Callable[..., Value], type: Type, arguments: tuple[Value, ...]) -> Value:
        *parameters, result = type.children
        if len(arguments) != len(parameters):
            raise Inapplicable(f"a function of type {show_type(type)} cannot take {len(arguments)} arguments")
        return self.from_checked(self._sandbox.apply(code, list(map(self._fitted, arguments, parameters))), result)

    def _fitted(self, value: Value, type: Type) -> Value:
        fitted = self._types.fit(value, type)
        if fitted is MISFIT:
            raise Inapplicable(f"{describe(value)} is not of the type {show_type(type)}")
        return self.to_checked(fitted, type)

    def _member(self, value: Value, union: Type) -> Type:
        for member in sorted(union.children, key=lambda member: member is UNTYPED):
            if self._types.fit(value, member) is value:
                return member
        raise Inapplicable(f"{describe(value)} is not of the type {show_type(union)}")

    def _rebuilt(self, value: Value, type: Type, convert: Callable[[Value, Type], Value]) -> Value:
        if type.kind == Kind.OPAQUE:
            return convert(value, type.children[0])
        if type.kind == Kind.TUPLE:
            return tuple(map(convert, value, type.children))
        if type.kind == Kind.STRUCT:
            return Struct(value.module, value.names, tuple(map(convert, value.fields, self._field_types(type))))
        held = element_type(type)
        return MAKERS[type.kind]([convert(element, held) for element in value])

    def _field_types(self, struct: Type) -> list[Type]:
        return [field.type for field in fields_of(self._db, struct)]

    def _is_held_differently(self, whole: Type) -> bool:
        if whole not in self._differs:
            parts = reachable(whole)
            for part in parts:
                if part.kind == Kind.STRUCT:
                    parts += [
                        inner for held in self._field_types(part) for inner in reachable(held) if inner not in parts
                    ]
            self._differs[whole] = any(
                part.kind == Kind.FUNCTION or (part.kind == Kind.UNION and tagged_members(part)) for part in parts
            )
        return self._differs[whole]


def has_shape(value: Value, member: Type) -> bool:
    """Enough to tell apart the untagged members of a union."""
    if member.kind in SINGLETON_KINDS:
        only = scalar_value(member, member.label)
        return type(value) is type(only) and bool(value == only)
    if member.kind == Kind.NUMBER:
        return NAMES.get(type(value)) == member.label
    if member.kind in _CLASSES:
        return type(value) is _CLASSES[member.kind]
    if member.kind == Kind.TUPLE:
        if type(value) is not tuple or len(value) != len(member.children):
            return False
        first = member.children[0] if value else member
        return first.kind != Kind.ATOM or getattr(value[0], "name", None) == first.label
    if member.kind == Kind.STRUCT:
        return type(value) is Struct and value.module == member.module
    return member.kind == KINDS.get(type(value))
