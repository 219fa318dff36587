"""One IR function as Zig. Tail calls within a group become jumps to the top of a loop."""

from collections.abc import Sequence

from cache import Database, query
from cache.record import Record
from codegen.ir import nodes
from codegen.ir.instances import ClosureCode, Instance, inherits_site
from codegen.ir.layout import ON_HEAP, is_cell, is_compact, is_counted, parts_of
from codegen.ir.names import symbol
from codegen.ir.walk import statements
from codegen.passes.pipeline import Roots, final_ir, tail_group
from codegen.passes.tail_calls import tail_call, tail_calls
from codegen.zig import inline_cost
from codegen.zig.deferred_values import deferred_values
from codegen.zig.tracing import ReturnMarkers, ShadowStack, Tracer
from codegen.zig.types import counted_parts, variant_names, zig_type
from codegen.zig.values import Values, field_name, fields_literal
from queries.places import Place
from queries.types.build import is_integer
from queries.types.graph import SINGLETON_KINDS, Kind, Type

INDENT = "    "
# Zig limits its compile-time calls in one function, and each use of a generic type is one.
RAISE_QUOTA = INDENT + "@setEvalBranchQuota(1 << 30);"
MAX_LINES_WITHIN_QUOTA = 20  # A shorter function cannot exceed the default quota.
_SELF_TYPED = {nodes.Call, nodes.Operation, nodes.Field, nodes.Head, nodes.Tail, nodes.IsMember, nodes.IsEmpty}


class Prototype(Record, frozen=True):
    """All that another function's text may use of this one: its declarations, with bodies that never run."""

    text: str
    referenced_types: tuple[Type, ...]
    symbols: tuple[str, ...]


class ZigFunction(Record, frozen=True):
    text: str
    referenced_types: tuple[Type, ...]
    sites: tuple[Place | nodes.CallSite, ...]
    callees: tuple[Instance, ...]  # Those that it makes closures of, too.
    prototype: Prototype


@query
def zig_function(db: Database, instance: Instance, release: Roots) -> ZigFunction:
    return Writer(db, instance, release, Tracer() if release else ReturnMarkers()).write()


@query
def shadow_stack_function(db: Database, instance: Instance) -> ZigFunction:
    """The function in a development build that LLVM compiles."""
    return Writer(db, instance, (), ShadowStack()).write()


class Writer(Values):
    """Writes statements last to first, since Zig must be told whether each constant is ever used."""

    def __init__(self, db: Database, instance: Instance, release: Roots, tracer: Tracer) -> None:
        super().__init__(db, instance)
        self._tracer = tracer
        self._release = release
        self._group = self._tail_group()
        self.for_own_back_end = isinstance(tracer, ReturnMarkers)
        written = self._group if self._group[:1] == [instance] else [instance]
        self._functions = {member: self._final_ir(member) for member in written}
        self._links = any(nodes.Link in map(type, statements(each.body)) for each in self._functions.values())
        if self._links and not self._group:
            self._group = [instance]
        self._keyword = "fn"
        for function in self._functions.values() if release else ():
            self._limit_inlining(function)
        self._declarations: list[str] = []  # Of the types that callers name.
        self._stubs: dict[str, str] = {}
        self._spares: list[nodes.Local] = []
        self._results: dict[int, tuple[nodes.Local, ...]] = {}

    def _tail_group(self) -> list[Instance]:
        return tail_group(self.db, self.instance, self._release)

    def _final_ir(self, instance: Instance) -> nodes.Function:
        return final_ir(self.db, instance, self._release)

    def _limit_inlining(self, function: nodes.Function) -> None:
        heap = inline_cost.longest_path(self.db, function, inline_cost.heap_operations)
        checked = inline_cost.longest_path(self.db, function, inline_cost.checked_operations)
        if heap >= inline_cost.NOT_INLINED_FROM:
            self._keyword = "noinline fn"
        self.outlines |= heap >= inline_cost.INLINES_NOTHING_FROM
        self.outlines_arithmetic |= checked >= inline_cost.OUTLINES_ARITHMETIC_FROM

    def write(self) -> ZigFunction:
        text = "\n".join(self._render()) + "\n"
        return ZigFunction(
            text, tuple(self.referenced_types), tuple(self.sites), tuple(self.callees), self._prototype()
        )

    def _render(self) -> list[str]:
        function, name = self._functions[self.instance], symbol(self.instance)
        rendered = [self.zig_type(held) for held in function.types[: function.arity]]
        result, takes_site = self.zig_type(function.result), inherits_site(self.instance)
        names = [f"v{index}" for index in range(function.arity)]
        before: list[str] = []
        if len(self._group) > 1:
            loop = self.function(self._group[0]) + "_group"
            state = f".{{ .s{self._group.index(self.instance)} = {fields_literal(names)} }}"
            before = self._group_loop(result) if self._group[0] == self.instance else []
            lines = [f"{INDENT}return {loop}({state}{', ' + self.site(None) if takes_site else ''});"]
        elif self._group:
            jumps = [call.arguments for call in tail_calls(function.body) if call.callee == self.instance]
            changing = [n for n in range(function.arity) if any(arguments[n] != n for arguments in jumps)]
            inner = self._bound(function, "p", INDENT * 2, changing)
            names = [f"a{n}" if n in changing else f"v{n}" if n in self.used else "_" for n in range(function.arity)]
            lines = [f"{INDENT}var p{n} = a{n};{f' _ = &p{n};' * (n not in self.used)}" for n in changing]
            lines += [*self._variables(result), f"{INDENT}while (true) {{", *inner, INDENT + "}"]
        else:
            lines = self._lines(function, INDENT)
            lines[:0] = self._variables(result)
            names = [name if index in self.used else "_" for index, name in enumerate(names)]
        parameters = [f"{parameter}: {held}" for parameter, held in zip(names, rendered)]
        if isinstance(self.instance, ClosureCode):
            count = function.captures
            parameters[:count] = [f"{'closure' if count else '_'}: rt.Closure"]
            if count:
                # Tuple types are structural, so closures that capture alike share the runtime's code.
                before = [f"pub const {name}_Captures = struct {{ {', '.join(rendered[:count])} }};"]
                self._declarations += before
                taken = [f"{INDENT}const v{n} = captures.*[{n}];" for n in range(count) if n in self.used]
                lines[:0] = [f"{INDENT}{'const captures' if taken else '_'} = closure.open({name}_Captures);", *taken]
        if len(lines) > MAX_LINES_WITHIN_QUOTA or self._release:
            lines.insert(0, RAISE_QUOTA)
        parameters += [f"{'site' if self.uses_site else '_'}: rt.Site"] * takes_site
        return [*before, self._head(self._keyword, name, parameters, result), *lines, "}"]

    def _head(self, keyword: str, name: str, parameters: list[str], result: str) -> str:
        """A function's first line. Its stub is made here too, since a call of one must suit the other."""
        unnamed = ", ".join(["_:" + parameter.partition(":")[2] for parameter in parameters])
        self._stubs[name] = f"fn {name}({unnamed}) {result} {{ @trap(); }}"
        return f"pub {keyword} {name}({', '.join(parameters)}) {result} {{"

    def _prototype(self) -> Prototype:
        types = [held for each in self._functions.values() for held in (*each.types[: each.arity], each.result)]
        named = dict.fromkeys([declared for held in types for declared in zig_type(held)[1]])
        return Prototype("\n".join([*self._declarations, *self._stubs.values()]), tuple(named), tuple(self._stubs))

    def _group_loop(self, result: str) -> list[str]:
        name = symbol(self.instance)
        states, arms = [f"const {name}_State = union(enum) {{"], []
        for index, member in enumerate(self._group):
            function = self._functions[member]
            states.append(f"{INDENT}s{index}: {_struct([self.zig_type(t) for t in function.types[: function.arity]])},")
            arms.append(f"{INDENT * 2}.s{index} => {{")
            arms += self._bound(function, f"state.s{index}.f", INDENT * 3, range(function.arity))
            arms.append(INDENT * 2 + "},")
        self._declarations += [*states, "};"]
        site = [f"{'site' if self.uses_site else '_'}: rt.Site"] * inherits_site(self.instance)
        head = [self._head("fn", f"{name}_group", [f"start: {name}_State", *site], result)]
        head += [f"{INDENT}var state = start;", RAISE_QUOTA]
        head += self._variables(result)
        return [*states, "};", *head, f"{INDENT}while (true) switch (state) {{", *arms, INDENT + "};", "}"]

    def _variables(self, result: str) -> list[str]:
        """Call this once the statements have been written."""
        links = [f"var result: {result} = undefined;", "var hole = &result;"] if self._links else []
        return [INDENT + line for line in (*links, *self._tracer.variables())]

    def _bound(self, function: nodes.Function, source: str, indent: str, parameters: Sequence[int]) -> list[str]:
        lines = self._lines(function, indent)
        return [*(f"{indent}const v{n} = {source}{n};" for n in parameters if n in self.used), *lines]

    def _lines(self, function: nodes.Function, indent: str) -> list[str]:
        self.types, self.used, self.digits, self._spares = function.types, set(), 0, []
        self.integers = {
            let.local: let.value.text
            for let in statements(function.body)
            if type(let) is nodes.Let and type(let.value) is nodes.Constant and is_integer(function.types[let.local])
        }
        self.deferred = deferred_values(self.db, function) if self.for_own_back_end else {}
        lines: list[str] = []
        self._body(function.body, indent, lines)
        lines += [
            f"{indent}var c{n}: ?*{self.zig_type(self.types[n])}.Cell = null;" for n in dict.fromkeys(self._spares)
        ]
        if self.digits:
            lines.append(f"{indent}var digits: [{self.digits}]rt.Digits = undefined;")
        return lines[::-1]

    def _body(self, body: nodes.Body, indent: str, out: list[str]) -> None:
        call = tail_call(body) if self._group else None
        if call and call.callee in self._group:
            if len(self._group) > 1:
                arguments = fields_literal(map(self.local, call.arguments))
                jump = [f"state = .{{ .s{self._group.index(call.callee)} = {arguments} }};"]
            else:
                jump = [f"p{n} = {self.local(argument)};" for n, argument in enumerate(call.arguments) if n != argument]
            out.append(indent + " ".join([*jump, "continue;"]))
            body = body[:-2]
        splits_blocks = self.outlines or self.outlines_arithmetic
        for number, statement in enumerate(reversed(body), 1):
            if splits_blocks and number % inline_cost.BASIC_BLOCK_SIZE == 0:
                out.append(indent + "rt.endBasicBlock();")
            match statement:
                case nodes.Let(local):
                    if local not in self.integers and local not in self.deferred:
                        out.append(indent + self._let(statement))
                case nodes.If(condition, expected, inner):
                    out.append(indent + "}")
                    self._body(inner, indent + INDENT, out)
                    out.append(f"{indent}if ({self.local(condition)}) {'' if expected else '{} else '}{{")
                case nodes.Block(label, results, inner):
                    self._results[label] = results
                    out.append(indent + "}")
                    self._body(inner, indent + INDENT, out)
                    out.append(f"{indent}b{label}: {{")
                    out += [f"{indent}var v{n}: {self.zig_type(self.types[n])} = undefined;" for n in results]
                case nodes.Break(label, values):
                    moves = [f"v{result} = {self.local(value)};" for result, value in zip(self._results[label], values)]
                    out.append(indent + " ".join([*moves, f"break :b{label};"]))
                case nodes.Return(value):
                    given = self.local(value)
                    out.append(indent + (f"hole.* = {given}; return result;" if self._links else f"return {given};"))
                case nodes.Link(value, cell, index):
                    # The library's loops end with their input; a user's may not.
                    count = "" if inherits_site(self.instance) else " " + self._recursive_call(call)
                    out.append(f"{indent}hole.* = {self.local(value)}; hole = &{self.field(cell, index)};{count}")
                case nodes.Dismantle():
                    out.append(indent + self._dismantle(statement))
                case nodes.Discard(spare):
                    out.append(f"{indent}rt.discard(c{spare}); c{spare} = null;")
                case nodes.Retain(local):
                    out.append(indent + self._count("retain", self.local(local), self.types[local]))
                case nodes.Release(local):
                    out.append(indent + self._count("release", self.local(local), self.types[local]))
                case nodes.Panic(message, site):
                    out.append(f"{indent}rt.panic({self.local(message)}.bytes, {self.site(site)});")
                case nodes.Unreachable():
                    out.append(indent + "unreachable;")

    def _recursive_call(self, call: nodes.Call | None) -> str:
        site = None if self._release or not call else call.site
        return self._tracer.recursive_call(self.site_number(site) if type(site) is nodes.CallSite else None)

    def _count(self, change: str, value: str, held: Type) -> str:
        steps = ("@",) if held.kind in ON_HEAP else counted_parts(self.db, held)
        if not steps or (self.outlines and change == "release"):
            return self.call(f"rt.{change}", [value], self.outlines) + ";"
        return " ".join([f"{step.replace('@', value)}.{change}();" for step in steps])

    def _dismantle_unfused(self, local: nodes.Local, kept: tuple[int, ...]) -> str:
        """Retains the kept fields, then releases the value. Zig compiles this faster than the generic, fused form."""
        whole, held = self.local(local), self.types[local]
        parts = (held.children[0], held) if held.kind == Kind.LIST else parts_of(self.db, held)
        steps = []
        for index, part in enumerate(parts):
            if index in kept and is_counted(self.db, part):
                is_member = held.kind == Kind.UNION
                value = f"{whole}.get(.{variant_names(held)[part]})" if is_member else self.field(local, index)
                steps.append(self._count("retain", value, part))
        unfused = " ".join([*steps, self._count("release", whole, held)])
        if is_cell(self.db, held) and len(steps) == sum(is_counted(self.db, part) for part in parts):
            return f"if (!rt.freeIfUnique({whole}.cell())) {{ {unfused} }}"
        return unfused

    def _dismantle(self, statement: nodes.Dismantle) -> str:
        if not self._release or (self.outlines and not statement.spare):
            return self._dismantle_unfused(statement.local, statement.kept)
        whole, held = self.local(statement.local), self.types[statement.local]
        if held.kind == Kind.UNION:
            name = variant_names(held)[held.children[statement.kept[0]]]
            return f'rt.discard(rt.dismantle({whole}.cell(.{name}), "f0 "));'
        kept = "".join(f"{field_name(held, index)} " for index in statement.kept)
        if not is_cell(self.db, held):
            return f'rt.releaseFields(&{whole}, "{kept}");'
        if statement.spare:
            self._spares.append(statement.local)
            return f'c{statement.local} = rt.dismantle({whole}.cell(), "{kept}");'
        return f'rt.discard(rt.dismantle({whole}.cell(), "{kept}"));'

    def _let(self, statement: nodes.Let) -> str:
        local, value = statement.local, statement.value
        held, is_used = self.types[local], local in self.used
        text = self.value(value, held)
        if isinstance(value, nodes.Call | nodes.Apply) and type(value.site) is nodes.CallSite and not self._release:
            text = self._tracer.call(text, self.site_number(value.site))
        elif type(value) is nodes.ForeignCall:
            text = self._tracer.foreign_call(text)
        if is_used and type(value) in _SELF_TYPED:
            return f"const v{local} = {text};"
        if is_used and self._may_be_constant(value, held):
            # Zig would fold a constant, and then reject a projection of it on a path that is never taken.
            return f"var v{local}: {self.zig_type(held)} = {text}; _ = &v{local};"
        line = (
            f"const v{local}: {self.zig_type(held)} = {text};"
            if is_used
            else f"_ = @as({self.zig_type(held)}, {text});"
        )
        return f"{line} c{value.spare} = null;" if isinstance(value, nodes.Rebuild) else line

    def _may_be_constant(self, value: nodes.Value, held: Type) -> bool:
        if isinstance(value, nodes.Inject):
            return not is_compact(self.db, held) or self.types[value.subject].kind in SINGLETON_KINDS
        return type(value) is nodes.MakeList and not value.elements and value.rest is None


def _struct(fields: list[str]) -> str:
    return "struct { " + ", ".join(f"f{index}: {held}" for index, held in enumerate(fields)) + " }"
