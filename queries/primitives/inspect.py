"""Values as `inspect` and `to_string` write them."""

import re

from queries.ids import module_name
from queries.primitives.numbers import NAMES, show_number
from queries.primitives.values import Atom, List, Map, Set, Struct, Tagged, Value, Vector
from queries.types.build import RANGE
from queries.types.graph import PROTOCOL_VALUE

_ESCAPES = {"\n": "\\n", "\t": "\\t", "\r": "\\r", "\0": "\\0", "\x1b": "\\e", "\\": "\\\\", '"': '\\"', "#": "\\#"}
_SPECIAL = re.compile(r'[\x00-\x1f\x7f-\x9f\\"]|#(?=\{)')
_BRACKETS = {tuple: ("{", "}"), List: ("[", "]"), Vector: ("#Vector<[", "]>"), Set: ("#Set<[", "]>")}


def to_string(value: Value) -> str:
    return value if type(value) is str else value.name if type(value) is Atom else inspect(value)


def inspect(value: Value) -> str:
    kind = type(value)
    if kind in NAMES:
        return show_number(value)
    if kind is str:
        return '"' + _SPECIAL.sub(lambda found: _ESCAPES.get(found[0], f"\\u{{{ord(found[0]):X}}}"), value) + '"'
    if kind is bytes:
        return f"<<{', '.join(map(str, value))}>>"
    if kind is Atom:
        return f":{value.name}"
    if kind in _BRACKETS:
        return ", ".join([inspect(part) for part in value]).join(_BRACKETS[kind])
    if kind is Map:
        return "%{" + ", ".join([f"{inspect(key)} => {inspect(held)}" for key, held in value]) + "}"
    if kind is Struct and value.module == RANGE.module:
        first, last, step = value.fields
        return f"{first}..{last}" if step == 1 else f"{first}..{last}//{step}"
    if kind is Struct and value.names[:1] == (f"{PROTOCOL_VALUE}0",):
        return PROTOCOL_VALUE + module_name(value.module)
    if kind is Struct:
        fields = ", ".join([f"{name}: {inspect(held)}" for name, held in zip(value.names, value.visible_fields)])
        return f"%{module_name(value.module)}{{{fields}}}"
    if kind is Tagged:
        return inspect(value.value)
    if value is None:
        return "nil"
    return str(value).lower() if kind is bool else "#Function"
