"""The values of the IR as Zig expressions."""

import re
import struct
from collections.abc import Iterable
from functools import lru_cache
from typing import Final

from xxhash import xxh3_64_hexdigest

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Instance, Overload, inherits_site
from codegen.ir.names import symbol
from codegen.passes.layout import is_boxed
from codegen.zig.types import quote, spell, variant_names
from queries.places import Place
from queries.primitives import PRIMITIVES
from queries.primitives.numbers import fit
from queries.types.build import BOOL, INTEGER_RANGES, NUMBERS, TRUE
from queries.types.graph import Kind, Type

_CHECKED: Final = {"+": "add", "-": "sub", "*": "mul", "/": "div", "rem": "rem", "negate": "negate"}
_FLOAT_FORMATS: Final = {"f16": "<e", "f32": "<f", "f64": "<d"}
_PRIMITIVE_FILES: Final = {"string": "strings", "map": "collections", "set": "collections", "vector": "collections"}


@lru_cache(maxsize=1 << 16)
def unit_of(instance: Instance) -> str:
    """A module's own functions share a unit. Generic instances and helpers are spread over units by their names."""
    if isinstance(instance, Overload) and not instance.type_arguments and not instance.local_bindings:
        module = instance.function.module
        return f"module_{re.sub(r'[^A-Za-z0-9]+', '_', module)[-80:]}_{xxh3_64_hexdigest(module.encode())[:6]}"
    return f"shared_{symbol(instance)[-2:]}"


def fields_literal(values: Iterable[str]) -> str:
    listed = ", ".join([f".f{index} = {value}" for index, value in enumerate(values)])
    return f".{{ {listed} }}" if listed else ".{}"


class Values:
    """Writes expressions for one Zig function, and notes what they mention."""

    def __init__(self, db: Database, instance: Instance) -> None:
        self.db = db
        self.instance = instance
        self.types: tuple[Type, ...] = ()
        self.used: set[ir.Local] = set()
        self.integers: dict[ir.Local, str] = {}  # Constants, which are written where they are used.
        self.mentions: dict[Type, None] = {}
        self.units: set[str] = set()
        self.sites: dict[Place, int] = {}
        self.uses_site = False

    def spell(self, held: Type) -> str:
        text, named = spell(held)
        for declared in named:
            self.mentions[declared] = None
        return text

    def local(self, local: ir.Local) -> str:
        if local in self.integers:
            return f"@as({self.types[local].label}, {self.integers[local]})"
        self.used.add(local)
        return f"v{local}"

    def site(self, site: ir.Site) -> str:
        if site is not None:
            return f"&sites.{symbol(self.instance)}[{self.sites.setdefault(site, len(self.sites))}]"
        self.uses_site |= inherits_site(self.instance)
        return "site" if inherits_site(self.instance) else "null"

    def function(self, instance: Instance) -> str:
        unit = unit_of(instance)
        if unit == unit_of(self.instance):
            return symbol(instance)
        self.units.add(unit)
        return f"{unit}.{symbol(instance)}"

    def value(self, value: ir.Value, result: Type) -> str:
        local, types = self.local, self.types
        match value:
            case ir.Constant(text):
                return _constant(text, result)
            case ir.Call(callee, arguments, site):
                passed = [*map(local, arguments), *([self.site(site)] if inherits_site(callee) else [])]
                return f"{self.function(callee)}({', '.join(passed)})"
            case ir.Operation():
                return self._operation(value)
            case ir.Field(subject, index):
                return f"{local(subject)}{'.cell.fields' if is_boxed(self.db, types[subject]) else ''}.f{index}"
            case ir.Make(fields):
                literal = fields_literal(map(local, fields))
                return f".make({literal})" if is_boxed(self.db, result) else literal
            case ir.Inject(subject) if result is BOOL:
                return "true" if types[subject] is TRUE else "false"
            case ir.Inject(subject):
                return f".{{ .{variant_names(result)[types[subject]]} = {local(subject)} }}"
            case ir.IsMember(subject, member) if types[subject] is BOOL:
                return local(subject) if member is TRUE else f"!{local(subject)}"
            case ir.IsMember(subject, member):
                return f"{local(subject)} == .{variant_names(types[subject])[member]}"
            case ir.Project(subject):
                return ".{}" if types[subject] is BOOL else f"{local(subject)}.{variant_names(types[subject])[result]}"
            case ir.MakeList(elements, rest):
                tail = ".{}" if rest is None else local(rest)
                if len(elements) == 1:
                    return f".prepend({local(elements[0])}, {tail})"
                return f".prependAll(&.{{ {', '.join(map(local, elements))} }}, {tail})" if elements else tail
            case ir.IsEmpty(subject):
                return f"{local(subject)}.cell == null"
            case ir.Head(subject) | ir.Tail(subject):
                return f"{local(subject)}.cell.?.{'head' if isinstance(value, ir.Head) else 'tail'}"
            case ir.Seal(subject) | ir.Open(subject):
                return local(subject)
            case ir.Concat(parts):
                others = ", ".join([f"{local(part)}.bytes" for part in parts[1:]])
                return f".concat({local(parts[0])}, &.{{ {others} }})" if parts else ".empty"
            case ir.Closure(code, captures):
                name = self.function(code)
                if not captures:
                    return f".{{ .code = &{name} }}"
                return f".make({name}_Captures, &{name}, {fields_literal(map(local, captures))})"
            case ir.Apply(callee, arguments, site):
                parameters = ", ".join(["rt.Closure", *(self.spell(types[a]) for a in arguments), "rt.Site"])
                typed = (
                    f"@as(*const fn ({parameters}) {self.spell(result)}, @ptrCast(@alignCast({local(callee)}.code)))"
                )
                return f"{typed}({', '.join([local(callee), *map(local, arguments), self.site(site)])})"
            case ir.Primitive(name, arguments, site):
                file = "system" if PRIMITIVES[name].does_io else _PRIMITIVE_FILES.get(name.split("_")[0], "numbers")
                name = "convert" if name.removeprefix("to_") in NUMBERS else name
                return f"rt.{file}.{name}({', '.join([self.spell(result), self.site(site), *map(local, arguments)])})"

    def _operation(self, operation: ir.Operation) -> str:
        operator, held = operation.operator, self.types[operation.operands[0]]
        operands = [self.local(operand) for operand in operation.operands]
        if operator == "not":
            return f"!{operands[0]}"
        if held.kind == Kind.NUMBER and held.label in INTEGER_RANGES and operator in _CHECKED:
            operands = [self.integers.get(local, text) for local, text in zip(operation.operands, operands)]
            return f"rt.checked_{held.label}.{_CHECKED[operator]}({', '.join(operands)}, {self.site(operation.site)})"
        if operator == "negate":
            return f"-{operands[0]}"
        # Zig's own x86 back end can get a float equality wrong when its result is kept; a call's result is safe.
        is_float_equality = held.label in _FLOAT_FORMATS and operator in ("==", "!=")
        if (held.kind == Kind.NUMBER and not is_float_equality) or held is BOOL:
            return f" {operator} ".join(operands)
        if operator in ("==", "!="):
            return f"{'!' * (operator == '!=')}rt.equal({', '.join(operands)}, {self.site(operation.site)})"
        return f"rt.order({', '.join(operands)}) {operator} 0"


def _constant(text: str, held: Type) -> str:
    if held.kind == Kind.NUMBER and held.label in _FLOAT_FORMATS:
        bits = struct.pack(_FLOAT_FORMATS[held.label], fit(held.label, float(text)))
        return f"rt.float({held.label}, 0x{bits[::-1].hex()})"
    if held.kind == Kind.NUMBER or held is BOOL:
        return text
    if held.kind in ir.UNIT_KINDS:
        return ".{}"
    return f".{{ .{'bytes' if held.kind == Kind.STRING else 'name'} = {quote(text)} }}"
