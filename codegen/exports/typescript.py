"""Zap's types as TypeScript's. A struct becomes an interface, and a recursive type an alias."""

import json
import re
from typing import Final

from cache import Database
from codegen.exports.js_types import literal_value
from codegen.exports.signatures import identifier, unique
from codegen.ir.layout import representation
from queries.ide.items import display
from queries.ids import ModuleId, module_name
from queries.scopes.structs import struct_fields
from queries.scopes.variance import struct_type
from queries.types.build import BOOL, FALSE, NEVER, TRUE
from queries.types.graph import SINGLETON_KINDS, Kind, Type

_PLAIN: Final = {Kind.NUMBER: "number", Kind.STRING: "string", Kind.ANY_ATOM: "string", Kind.BYTES: "Uint8Array"}
_GENERIC: Final = {Kind.MAP: "Map", Kind.SET: "Set"}


def _applied(name: str, arguments: list[str]) -> str:
    return f"{name}<{', '.join(arguments)}>" if arguments else name


def _property(name: str) -> str:
    return name if name == identifier(name) else json.dumps(name)


class TypeScript:
    """Writes types, and gathers the `declarations` that they name. `home` is where aliases are looked up."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._names: dict[object, str] = {}
        self._unfolding: list[Type] = []
        self.declarations: list[str] = []

    def show(self, held: Type, home: ModuleId) -> str:
        held = representation(held)
        if held.kind == Kind.STRUCT and not held.is_protocol_value:
            return _applied(self._interface(held.module), [self.show(child, home) for child in held.children])
        if held.cyclic and (held.kind == Kind.UNION or held in self._unfolding or held in self._names):
            return self._alias(held, home)
        self._unfolding.append(held)
        text = self._unfold(held, home)
        self._unfolding.pop()
        return self._alias(held, home) if held in self._names else text

    def _unfold(self, held: Type, home: ModuleId) -> str:
        if held is BOOL or held is NEVER:
            return "boolean" if held is BOOL else "never"
        if held.kind in SINGLETON_KINDS:
            return json.dumps(literal_value(held))
        if held.kind == Kind.VARIABLE:
            return self._variable(held.label)
        children = held.children
        if held.kind == Kind.UNION and TRUE in children and FALSE in children:
            children = (BOOL, *(member for member in children if member.kind != Kind.BOOL))
        parts = [self.show(child, home) for child in children]
        if held.kind == Kind.UNION:
            return " | ".join(sorted(set(parts), key=lambda text: (text == "null", text)))
        if held.kind == Kind.TUPLE:
            return f"[{', '.join(parts)}]"
        if held.kind in (Kind.LIST, Kind.VECTOR):
            return f"({parts[0]})[]" if " | " in parts[0] else f"{parts[0]}[]"
        # What cannot cross may still be an argument that a generic struct never uses.
        return _applied(_GENERIC[held.kind], parts) if held.kind in _GENERIC else _PLAIN.get(held.kind, "unknown")

    def _name(self, key: object, wanted: str) -> str:
        taken = {*self._names.values(), *_GENERIC.values(), *_PLAIN.values()}
        self._names[key] = unique(identifier(wanted), taken.__contains__)
        return self._names[key]

    def _variable(self, label: str) -> str:
        return self._names.get((Kind.VARIABLE, label)) or self._name((Kind.VARIABLE, label), f"T{label.title()}")

    def _interface(self, module: ModuleId) -> str:
        if module not in self._names:
            name = self._name(module, module_name(module))
            variables = [self._variable(each.label) for each in (struct_type(self._db, module) or NEVER).children]
            fields = struct_fields(self._db, module)
            lines = "".join(f"  {_property(field.name)}: {self.show(field.type, module)};\n" for field in fields)
            self.declarations.append(f"export interface {_applied(name, variables)} {{\n{lines}}}\n")
        return self._names[module]

    def _alias(self, held: Type, home: ModuleId) -> str:
        variables = [self._variable(label) for label in sorted(held.variables)]
        if held not in self._names:
            written = re.fullmatch(r"([A-Z][\w.]*)(\(.*\))?", display(self._db, home, held))
            name = self._name(held, written[1] if written else "Recursive")
            self.declarations.append(f"export type {_applied(name, variables)} = {self._unfold(held, home)};\n")
        return _applied(self._names[held], variables)
