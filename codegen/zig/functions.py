"""One IR function as Zig. Tail calls within a group become jumps to the top of a loop."""

from cache import Database, query
from cache.record import Record
from codegen.ir import nodes
from codegen.ir.instances import Adapter, Dispatcher, Instance, inherits_site
from codegen.ir.names import symbol
from codegen.ir.walk import statements
from codegen.lower.functions import ir
from codegen.passes.layout import is_counted
from codegen.passes.ownership import with_ownership
from codegen.passes.tail_calls import tail_call, tail_group
from codegen.zig.values import Values, fields_literal
from queries.places import Place
from queries.types.build import INTEGER_RANGES
from queries.types.graph import Kind, Type

INDENT = "    "


class ZigFunction(Record, frozen=True):
    text: str
    mentions: tuple[Type, ...]
    units: tuple[str, ...]
    sites: tuple[Place, ...]


@query
def zig_function(db: Database, instance: Instance) -> ZigFunction:
    writer = _Writer(db, instance)
    text = "\n".join(writer.whole()) + "\n"
    return ZigFunction(text, tuple(writer.mentions), tuple(sorted(writer.units)), tuple(writer.sites))


class _Writer(Values):
    """Writes statements last to first, since Zig must be told whether each constant is ever used."""

    def __init__(self, db: Database, instance: Instance) -> None:
        super().__init__(db, instance)
        self._group = tail_group(db, instance)
        self._results: dict[int, tuple[nodes.Local, ...]] = {}

    def whole(self) -> list[str]:
        function, name = ir(self.db, self.instance), symbol(self.instance)
        spelled = [self.spell(held) for held in function.types[: function.arity]]
        result, takes_site = self.spell(function.result), inherits_site(self.instance)
        names = [f"v{index}" for index in range(function.arity)]
        before: list[str] = []
        if len(self._group) > 1:
            loop = self.function(self._group[0]) + "_group"
            state = f".{{ .s{self._group.index(self.instance)} = {fields_literal(names)} }}"
            before = self._group_loop(result) if self._group[0] == self.instance else []
            lines = [f"{INDENT}return {loop}({state}{', ' + self.site(None) if takes_site else ''});"]
        elif self._group:
            inner = self._bound(function, "p", INDENT * 2)
            names = [f"a{index}" for index in range(function.arity)]
            lines = [f"{INDENT}var p{index} = a{index};" for index in range(function.arity)]
            lines += [f"{INDENT}while (true) {{", *inner, INDENT + "}"]
        else:
            lines = self._lines(function, INDENT)
            names = [name if index in self.used else "_" for index, name in enumerate(names)]
        parameters = [f"{parameter}: {held}" for parameter, held in zip(names, spelled)]
        if isinstance(self.instance, Dispatcher | Adapter):
            count = function.captures
            parameters[:count] = [f"{'closure' if count else '_'}: rt.Closure"]
            if count:
                before = [f"pub const {name}_Captures = {_struct(spelled[:count])};"]
                taken = [f"{INDENT}const v{n} = captures.f{n};" for n in range(count) if n in self.used]
                lines[:0] = [f"{INDENT}{'const captures' if taken else '_'} = closure.open({name}_Captures);", *taken]
        parameters += [f"{'site' if self.uses_site else '_'}: rt.Site"] * takes_site
        return [*before, f"pub fn {name}({', '.join(parameters)}) {result} {{", *lines, "}"]

    def _group_loop(self, result: str) -> list[str]:
        name = symbol(self.instance)
        states, arms = [f"const {name}_State = union(enum) {{"], []
        for index, member in enumerate(self._group):
            function = ir(self.db, member)
            states.append(f"{INDENT}s{index}: {_struct([self.spell(t) for t in function.types[: function.arity]])},")
            arms += [f"{INDENT * 2}.s{index} => {{", *self._bound(function, f"state.s{index}.f", INDENT * 3)]
            arms.append(INDENT * 2 + "},")
        site = f", {'site' if self.uses_site else '_'}: rt.Site" * inherits_site(self.instance)
        head = [f"pub fn {name}_group(start: {name}_State{site}) {result} {{", f"{INDENT}var state = start;"]
        return [*states, "};", *head, f"{INDENT}while (true) switch (state) {{", *arms, INDENT + "};", "}"]

    def _bound(self, function: nodes.Function, source: str, indent: str) -> list[str]:
        lines = self._lines(function, indent)
        return [*(f"{indent}const v{n} = {source}{n};" for n in range(function.arity) if n in self.used), *lines]

    def _lines(self, function: nodes.Function, indent: str) -> list[str]:
        self.types, self.used = function.types, set()
        self.integers = {
            let.local: let.value.text
            for let in statements(function.body)
            if type(let) is nodes.Let and type(let.value) is nodes.Constant and _is_integer(function.types[let.local])
        }
        counted_types = {held for held in dict.fromkeys(function.types) if is_counted(self.db, held)}
        counted = {local for local, held in enumerate(function.types) if held in counted_types}
        lines: list[str] = []
        self._body(with_ownership(function, counted), indent, lines)
        return lines[::-1]

    def _body(self, body: nodes.Body, indent: str, out: list[str]) -> None:
        call = tail_call(body) if self._group else None
        if call and call.callee in self._group:
            arguments = [self.local(argument) for argument in call.arguments]
            jump = [f"p{index} = {argument};" for index, argument in enumerate(arguments)]
            if len(self._group) > 1:
                jump = [f"state = .{{ .s{self._group.index(call.callee)} = {fields_literal(arguments)} }};"]
            out.append(indent + " ".join([*jump, "continue;"]))
            body = body[:-2]
        for statement in reversed(body):
            match statement:
                case nodes.Let(local):
                    if local not in self.integers:
                        out.append(indent + self._let(statement))
                case nodes.If(condition, expected, inner):
                    out.append(indent + "}")
                    self._body(inner, indent + INDENT, out)
                    out.append(f"{indent}if ({'' if expected else '!'}{self.local(condition)}) {{")
                case nodes.Block(label, results, inner):
                    self._results[label] = results
                    out.append(indent + "}")
                    self._body(inner, indent + INDENT, out)
                    out.append(f"{indent}b{label}: {{")
                    out += [f"{indent}var v{n}: {self.spell(self.types[n])} = undefined;" for n in results]
                case nodes.Break(label, values):
                    moves = [f"v{result} = {self.local(value)};" for result, value in zip(self._results[label], values)]
                    out.append(indent + " ".join([*moves, f"break :b{label};"]))
                case nodes.Return(value):
                    out.append(f"{indent}return {self.local(value)};")
                case nodes.Retain(local):
                    out.append(f"{indent}rt.retain({self.local(local)});")
                case nodes.Release(local):
                    out.append(f"{indent}rt.release({self.local(local)});")
                case nodes.Panic(message, site):
                    out.append(f"{indent}rt.panic({self.local(message)}.bytes, {self.site(site)});")
                case nodes.Unreachable():
                    out.append(indent + "unreachable;")

    def _let(self, statement: nodes.Let) -> str:
        local, value = statement.local, statement.value
        held, is_used = self.types[local], local in self.used
        text = self.value(value, held)
        if is_used and (isinstance(value, nodes.Inject) or value == nodes.MakeList((), None)):
            # Zig would fold a constant, and then reject a projection of it on a path that is never taken.
            return f"var v{local}: {self.spell(held)} = {text}; _ = &v{local};"
        return f"const v{local}: {self.spell(held)} = {text};" if is_used else f"_ = @as({self.spell(held)}, {text});"


def _is_integer(held: Type) -> bool:
    return held.kind == Kind.NUMBER and held.label in INTEGER_RANGES


def _struct(fields: list[str]) -> str:
    return "struct { " + ", ".join(f"f{index}: {held}" for index, held in enumerate(fields)) + " }"
