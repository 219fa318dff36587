"""The IR as plain data, and back. Both directions follow the fields of the node classes, so neither lists them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import cache
from typing import Any, Final, get_args, get_origin, get_type_hints

from msgspec.structs import asdict

from cache import Database
from cache.record import Record
from codegen.ir import nodes
from codegen.ir.instances import ConstantData, Instance, Overload
from codegen.ir.names import symbol
from codegen.lower.constants import without_data
from codegen.lower.functions import ir
from queries.graphs import breadth_first
from queries.ids import in_library, module_name, qualified_name
from queries.places import Place
from queries.scopes.fields import fields_of
from queries.syntax.files import locate
from queries.types.build import ANY_ATOM, BOOL, NIL, NUMBERS, STRING
from queries.types.display import show_type
from queries.types.graph import Kind, Type

IR_VERSION: Final = 1
_ALWAYS_NAMED: Final = (*NUMBERS.values(), STRING, BOOL, NIL, ANY_ATOM)
_LONGEST_NAME: Final = 60
_INTERNAL: Final = (
    *(nodes.Static, nodes.Data, nodes.Hole, nodes.Rebuild),
    *(nodes.Retain, nodes.Release, nodes.Dismantle, nodes.Discard, nodes.Link),
)
OPERATIONS: Final[dict[str, type[Record]]] = {
    node.__name__: node for node in (*get_args(nodes.Statement), *get_args(nodes.Value)) if node not in _INTERNAL
}
_FUNCTION_FIELDS: Final = ("arity", "captures", "result", "types", "labels", "body")
_hints = cache(get_type_hints)


class BadData(Exception):
    pass


def _closure(db: Database, types: Iterable[Type]) -> list[Type]:
    def parts(whole: Type) -> list[Type]:
        fields = fields_of(db, whole) if whole.kind == Kind.STRUCT else ()
        return [*whole.children, *(field.type for field in fields)]

    return breadth_first(types, parts)


class Codec:
    """For one program: the first instance is its entry."""

    def __init__(self, db: Database, instances: Iterable[Instance]) -> None:
        self._db = db
        self.functions = {symbol(instance): without_data(ir(db, instance)) for instance in instances}
        used = (own for function in self.functions.values() for own in (*function.types, function.result))
        texts = {
            own: show_type(own) if own.size <= _LONGEST_NAME else "" for own in _closure(db, (*_ALWAYS_NAMED, *used))
        }
        counts = Counter(texts.values())
        self._names = {
            own: text if counts[text] == 1 and 0 < len(text) <= _LONGEST_NAME and not own.cyclic else own.digest
            for own, text in texts.items()
        }
        self._types = {name: own for own, name in self._names.items()}
        self._places: dict[tuple[object, ...], Place] = {}

    def program(self) -> dict[str, Any]:
        return {
            "version": IR_VERSION,
            "entry": next(iter(self.functions)),
            "functions": {name: self._function(function) for name, function in self.functions.items()},
            "types": {name: self._type(own) for name, own in self._types.items()},
        }

    def _function(self, function: nodes.Function) -> dict[str, Any]:
        source = None
        if isinstance(instance := function.instance, Overload):
            own = instance.function
            source = {"module": module_name(own.module), "name": own.name, "arity": own.arity}
            source |= {"library": in_library(own.module), "local": instance.local >= 0, "part": instance.part}
        return {"source": source} | {name: self._encode(getattr(function, name)) for name in _FUNCTION_FIELDS}

    def _type(self, own: Type) -> dict[str, Any]:
        fields = fields_of(self._db, own) if own.kind == Kind.STRUCT else ()
        label = module_name(own.module) if own.kind == Kind.STRUCT else None
        if own.kind == Kind.OPAQUE:
            label = qualified_name(own.module, own.opaque_name)
        parts = [
            self._names[part]
            for part in ([field.type for field in fields] if own.kind == Kind.STRUCT else own.children)
        ]
        return {"kind": own.kind, "label": label or own.label, "parts": parts, "fields": [f.name for f in fields]}

    def _encode(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return [self._encode(element) for element in value]
        if isinstance(value, Type):
            return self._names[value]
        if isinstance(value, Place):
            location = asdict(locate(self._db, value))
            self._places[tuple(sorted(location.items()))] = value
            return location
        if isinstance(value, Instance):
            return symbol(value)
        if isinstance(value, nodes.Static):
            return self._encode(nodes.Call(value.literal, (), None))
        if isinstance(value, Record):
            return {"op": type(value).__name__} | {name: self._encode(held) for name, held in asdict(value).items()}
        return value

    def changed(self, program: Any) -> list[nodes.Function]:
        """The functions in which the data differs from what `program` gave."""
        if not isinstance(program, dict) or program.get("version") != IR_VERSION:
            raise BadData(f"This is not a program of IR version {IR_VERSION}.")
        if program.get("entry") != next(iter(self.functions)) or set(program.get("functions", ())) != {*self.functions}:
            raise BadData("A pass may not add or remove a function, or change the entry.")
        found = []
        for name, old in self.functions.items():
            try:
                data, hints = program["functions"][name], _hints(nodes.Function)
                new = nodes.Function(
                    old.instance, **{key: self._decode(data[key], hints[key]) for key in _FUNCTION_FIELDS}
                )
            except KeyError as error:
                raise BadData(f"{name}: {error} is missing, or is not a name in this program.") from None
            except (BadData, TypeError, AttributeError) as error:
                raise BadData(f"{name}: {error}") from None
            if _signature(new) != _signature(old):
                raise BadData(f"{name}: a pass may not change a function's parameters or result.")
            found += [new] * (new != old)
        return found

    def _decode(self, data: Any, wanted: Any) -> Any:
        options = get_args(wanted) or (wanted,)
        if get_origin(wanted) is tuple and isinstance(data, list | tuple):
            return tuple(self._decode(element, options[0]) for element in data)
        if wanted is Type:
            return self._types[data]
        if wanted == Instance:
            return self.functions[data].instance
        if Place in options and data is not None:
            return self._places[tuple(sorted(data.items()))]
        if isinstance(data, dict) and (node := OPERATIONS[data["op"]]) in options:
            match found := node(*(self._decode(data[name], _hints(node)[name]) for name in node.__struct_fields__)):
                case nodes.Call(ConstantData() as constant, ()):
                    return nodes.Static(constant)
            return found
        if get_origin(wanted) is not tuple and type(data) in options and not (type(data) is int and data < 0):
            return data
        raise BadData(f"{data!r} is out of place.")


def _signature(function: nodes.Function) -> object:
    return function.types[: function.arity], function.arity, function.captures, function.result
