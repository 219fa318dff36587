"""The values of the IR as Zig expressions."""

import struct
from collections.abc import Iterable
from typing import Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Instance, inherits_site
from codegen.ir.layout import is_boxed, is_cell, is_compact, is_counted
from codegen.ir.names import symbol
from codegen.ir.walk import operands
from codegen.zig.foreign_calls import foreign_call
from codegen.zig.tables import FLOAT_FORMATS, table_expression
from codegen.zig.types import quote, variant_names, zig_type
from codegen.zig.units import first_site, unit_of
from queries.places import Place
from queries.primitives import PRIMITIVES
from queries.primitives.numbers import fit
from queries.types.build import BOOL, NUMBERS, TRUE, is_integer
from queries.types.graph import SINGLETON_KINDS, Kind, Type

_CHECKED: Final = {"+": "add", "-": "sub", "*": "mul", "/": "div", "rem": "rem", "negate": "negate"}
_RUN_LENGTH: Final = 16
_PRIMITIVE_FILES: Final = {
    "string": "strings",
    "bytes": "bytes",
    **{"c": "c", "task": "tasks", "handle": "tasks", "channel": "channels", "tcp": "tcp"},
    "dbg": "dbg",
    **dict.fromkeys(("map", "set", "vector", "builder", "box", "unbox"), "collections"),
}


def fields_literal(values: Iterable[str]) -> str:
    listed = ", ".join([f".f{index} = {value}" for index, value in enumerate(values)])
    return f".{{ {listed} }}" if listed else ".{}"


def field_name(whole: Type, index: int) -> str:
    return ("head", "tail")[index] if whole.kind == Kind.LIST else f"f{index}"


class Values:
    """Writes expressions for one Zig function, and records the types and locals that they use."""

    def __init__(self, db: Database, instance: Instance) -> None:
        self.db = db
        self.instance = instance
        self._unit, self._first_site = unit_of(instance), first_site(instance)
        self.types: tuple[Type, ...] = ()
        self.used: set[ir.Local] = set()
        self.integers: dict[ir.Local, str] = {}  # Constants, which are written where they are used.
        self.deferred: dict[ir.Local, ir.Make | ir.Inject] = {}  # And so are these: see `deferred_values.py`.
        self.for_own_back_end = False  # Whether the text is shaped for Zig's own back end, which optimises nothing.
        self.referenced_types: dict[Type, None] = {}
        self.callees: dict[Instance, None] = {}
        self.sites: dict[Place, int] = {}
        self.uses_site = False
        self.digits = 0  # Buffers for the integers in interpolations.
        self.outlines = self.outlines_arithmetic = False  # See `inline_cost.py`.

    def zig_type(self, held: Type) -> str:
        text, named = zig_type(held)
        for declared in named:
            self.referenced_types[declared] = None
        return text

    def local(self, local: ir.Local) -> str:
        if local in self.integers:
            return f"@as({zig_type(self.types[local])[0]}, {self.integers[local]})"
        if local in self.deferred:
            return self.value(self.deferred[local], self.types[local])
        self.used.add(local)
        return f"v{local}"

    def site_number(self, site: Place) -> int:
        return self._first_site + self.sites.setdefault(site, len(self.sites))

    def site(self, site: ir.Site) -> str:
        if site is not None:
            return hex(self.site_number(site))
        self.uses_site |= inherits_site(self.instance)
        return "site" if inherits_site(self.instance) else "0"

    def function(self, instance: Instance) -> str:
        self.callees[instance] = None
        unit = unit_of(instance)
        if unit == self._unit:
            return symbol(instance)
        return f"all.{unit}.{symbol(instance)}"

    def call(self, callee: str, arguments: list[str], outlined: bool) -> str:
        if outlined:
            return f"@call(.never_inline, {callee}, .{{ {', '.join(arguments)} }})"
        return f"{callee}({', '.join(arguments)})"

    def _is_outlined(self, arguments: tuple[ir.Local, ...], result: Type) -> bool:
        return self.outlines and any(
            is_counted(self.db, held) for held in (result, *(self.types[a] for a in arguments))
        )

    def value(self, value: ir.Value, result: Type) -> str:
        local, types = self.local, self.types
        match value:
            case ir.Operation():
                return self._operation(value)
            case ir.Constant(text):
                return _constant(text, result)
            case ir.Call(callee, arguments, site):
                passed = [*map(local, arguments), *([self.site(site)] if inherits_site(callee) else [])]
                return self.call(self.function(callee), passed, self._is_outlined(arguments, result))
            case ir.Field(subject, index):
                return self.field(subject, index)
            case ir.Head(subject) | ir.Tail(subject):
                return self.field(subject, int(isinstance(value, ir.Tail)))
            case ir.Make(fields):
                literal = fields_literal(map(local, fields))
                if self.outlines and is_boxed(self.db, result):
                    return self.call(
                        "rt.make", [self.zig_type(result), f"@as({self.zig_type(result)}.Cell, {literal})"], True
                    )
                if self.for_own_back_end and is_boxed(self.db, result):
                    return _filled(f"{self.zig_type(result)}.blank()", "cell()", literal)
                return f".make({literal})" if is_boxed(self.db, result) else literal
            case ir.Inject() | ir.IsMember() | ir.Project():
                return self._on_union(value, result)
            case ir.MakeList(elements, rest):
                tail = ".empty" if rest is None else local(rest)
                if self.outlines and elements:
                    held = self.zig_type(result)
                    listed = f"&[_]{held}.Element{{ {', '.join(map(local, elements))} }}"
                    return self.call(f"{held}.prependAll", [listed, f"@as({held}, {tail})"], True)
                if len(elements) == 1:
                    return f".prepend({local(elements[0])}, {tail})"
                return f".prependAll(&.{{ {', '.join(map(local, elements))} }}, {tail})" if elements else tail
            case ir.Rebuild(spare, ir.MakeList(elements, rest)):
                return f".prependIn(c{spare}, {local(elements[0])}, {'.empty' if rest is None else local(rest)})"
            case ir.Rebuild(spare, built):
                return f".remake(c{spare}, {fields_literal(map(local, operands(built)))})"
            case ir.Static(literal_instance):
                return f"rt.once({self.zig_type(result)}, {self.function(literal_instance)})"
            case ir.Data(table):
                return table_expression(table, self.zig_type)
            case ir.Hole():
                return "undefined"
            case ir.IsEmpty(subject):
                return f"{local(subject)} == .empty"
            case ir.Seal(subject) | ir.Open(subject):
                return local(subject)
            case ir.Concat(parts):
                return self._concat(parts)
            case ir.Closure(code, captures):
                name = self.function(code)
                if not captures:
                    return f".bare(&{name})"
                held, listed = f"{name}_Captures", f".{{ {', '.join(map(local, captures))} }}"
                if self.for_own_back_end:
                    return _filled(f"rt.Closure.blank({held}, &{name})", f"open({held})", listed)
                return f".capturing({held}, &{name}, {listed})"
            case ir.Apply(callee, arguments, site):
                parameters = ", ".join(["rt.Closure", *(self.zig_type(types[a]) for a in arguments), "rt.Site"])
                address = f"@ptrCast(@alignCast({local(callee)}.header().*.code))"
                typed = f"@as(*const fn ({parameters}) {self.zig_type(result)}, {address})"
                return f"{typed}({', '.join([local(callee), *map(local, arguments), self.site(site)])})"
            case ir.ForeignCall(_, arguments, callbacks, _, site):
                typed_arguments = [(local(argument), types[argument]) for argument in arguments]
                codes = list(map(self.function, callbacks))
                return foreign_call(value, typed_arguments, codes, result, self.site(site), self.zig_type)
            case ir.Primitive(name, arguments, site):
                does_io = name in PRIMITIVES and PRIMITIVES[name].does_io  # Those of the passes are not listed.
                file = _PRIMITIVE_FILES.get(name.split("_")[0], "system" if does_io else "numbers")
                name = "convert" if name.removeprefix("to_") in NUMBERS else name
                passed = [self.zig_type(result), self.site(site), *map(local, arguments)]
                if self._is_outlined(arguments, result):
                    given = f".{{ {', '.join(map(local, arguments))} }}"
                    return f"rt.outlined({passed[0]}, rt.{file}.{name}, {passed[1]}, {given})"
                return f"rt.{file}.{name}({', '.join(passed)})"

    def field(self, subject: ir.Local, index: int) -> str:
        held = self.types[subject]
        return f"{self.local(subject)}{'.cell().*' * is_cell(self.db, held)}.{field_name(held, index)}"

    def _on_union(self, value: ir.Inject | ir.IsMember | ir.Project, result: Type) -> str:
        given = self.types[value.subject]
        if isinstance(value, ir.Inject):
            if result is BOOL:
                return "true" if given is TRUE else "false"
            name, member = variant_names(result)[given], self.local(value.subject)
            return f".of(.{name}, {member})" if is_compact(self.db, result) else f".{{ .{name} = {member} }}"
        if given is BOOL:
            return (
                f"{'!' * (value.member is not TRUE)}{self.local(value.subject)}"
                if isinstance(value, ir.IsMember)
                else ".{}"
            )
        union, compact = self.local(value.subject), is_compact(self.db, given)
        if isinstance(value, ir.IsMember):
            name = variant_names(given)[value.member]
            return f"{union}.is(.{name})" if compact else f"{union} == .{name}"
        name = variant_names(given)[result]
        if self.for_own_back_end and not compact:
            # To reach a field, that back end would first copy the whole union.
            return f"switch ({union}) {{ .{name} => |member| member, else => unreachable }}"
        return f"{union}.get(.{name})" if compact else f"{union}.{name}"

    def _concat(self, parts: tuple[ir.Local, ...]) -> str:
        starts_with_text = bool(parts) and self.types[parts[0]].kind == Kind.STRING
        pieces = []
        for part in parts[starts_with_text:]:
            is_text = self.types[part].kind == Kind.STRING
            value, digits = self.local(part), f"&digits[{self.digits}]"
            pieces.append(
                f"{value}.bytes" if is_text else self.call("rt.formatInteger", [digits, value], self.outlines)
            )
            self.digits += not is_text
        if self.outlines:
            first = self.local(parts[0]) if starts_with_text else "rt.String.empty"
            # LLVM takes minutes over one array of a thousand computed slices, so they are appended in short runs.
            runs = [", ".join(pieces[start : start + _RUN_LENGTH]) for start in range(0, len(pieces), _RUN_LENGTH)]
            calls = [self.call("rt.String.concat", ["text", f"&[_][]const u8{{ {run} }}"], True) for run in runs]
            steps = "".join(f"text = {call}; " for call in calls)
            return f"concat: {{ var text = {first}; {steps}break :concat text; }}" if calls else first
        return f".concat({self.local(parts[0]) if starts_with_text else '.empty'}, &.{{ {', '.join(pieces)} }})"

    def _operation(self, operation: ir.Operation) -> str:
        operator, held = operation.operator, self.types[operation.operands[0]]
        if operator in _CHECKED and is_integer(held):
            given = [self.integers.get(operand) or self.local(operand) for operand in operation.operands]
            callee = f"rt.checked_{held.label}.{_CHECKED[operator]}"
            return self.call(callee, [*given, self.site(operation.site)], self.outlines_arithmetic)
        given = [self.local(operand) for operand in operation.operands]
        if operator == "not":
            return f"!{given[0]}"
        if operator == "negate":
            return f"-{given[0]}"
        # Zig's own x86 back end can get a float equality wrong when its result is kept; a call's result is safe.
        is_float_equality = held.label in FLOAT_FORMATS and operator in ("==", "!=")
        if (held.kind == Kind.NUMBER and not is_float_equality) or held is BOOL:
            return f" {operator} ".join(given)
        if operator in ("==", "!="):
            return f"{'!' * (operator == '!=')}rt.equal({', '.join(given)}, {self.site(operation.site)})"
        given = [f"{operand}.string()" for operand in given] if held.kind == Kind.BYTES else given
        return f"rt.order({', '.join(given)}) {operator} 0"


def _filled(blank: str, contents: str, literal: str) -> str:
    """Writes the fields straight into a new object."""
    return f"m: {{ const m = {blank}; m.{contents}.* = {literal}; break :m m; }}"


def _constant(text: str, held: Type) -> str:
    if held.kind == Kind.NUMBER and held.label in FLOAT_FORMATS:
        bits = struct.pack(FLOAT_FORMATS[held.label], fit(held.label, float(text)))
        return f"rt.float({held.label}, 0x{bits[::-1].hex()})"
    if held.kind == Kind.NUMBER or held is BOOL:
        return text
    if held.kind == Kind.BYTES:
        return f".{{ .bytes = {quote(bytes.fromhex(text))} }}"
    if held.kind in SINGLETON_KINDS:
        return ".{}"
    return f".{{ .{'bytes' if held.kind == Kind.STRING else 'name'} = {quote(text)} }}"
