"""Turns an IR function into the text of a Python function, which is many times faster than walking it.

Python has no `goto` and limits nesting, so a body is cut into numbered segments, and `at` says which runs next.
"""

from collections.abc import Callable, Iterable

from cache import Database
from codegen.interpreter.constants import scalar_value, table_value
from codegen.interpreter.lifetimes import dead_holders
from codegen.ir import nodes as ir
from codegen.ir.instances import Overload
from codegen.ir.names import symbol
from codegen.ir.tags import leading_atom, tagged_members
from codegen.ir.walk import statements
from codegen.passes.pipeline import tail_group
from queries.places import Place
from queries.primitives.values import atom
from queries.scopes.fields import fields_of
from queries.types.build import F64, I64, INTEGER_RANGES
from queries.types.graph import SINGLETON_KINDS, Kind, Type

_MAX_INDENT = 40
_SCALARS = frozenset((Kind.NUMBER, Kind.STRING, Kind.BYTES, Kind.ANY_ATOM))
_HELPERS = {"/": "divide", "rem": "remainder"}
_CLASSES = {
    Kind.STRING: "str",
    Kind.BYTES: "bytes",
    Kind.ANY_ATOM: "Atom",
    Kind.LIST: "List",
    Kind.MAP: "Map",
    Kind.SET: "Set",
    Kind.VECTOR: "Vector",
}
Line = tuple[str, Place | None]
BodyCost = Callable[[ir.Body], int]


def _class_name(member: Type) -> str | None:
    """The Python class that holds just the values of this kind of type."""
    return f"number_{member.label}" if member.kind == Kind.NUMBER else _CLASSES.get(member.kind)


def _names(locals: Iterable[ir.Local]) -> str:
    return "".join(f"v{local}, " for local in locals)


class Translation:
    """`keep` gives the name under which the generated text can reach a Python value.

    With a `cost`, the function calls `step` when it starts and at each jump, and `charge` for each body that has one.
    """

    def __init__(
        self, db: Database, function: ir.Function, keep: Callable[[object], str], cost: BodyCost | None = None
    ) -> None:
        self.db = db
        self.function = function
        self.types = function.types
        self.keep = keep
        self.cost = cost
        self.dead = {} if cost else dead_holders(db, function)  # No socket is opened at compile time.
        self.segments: list[ir.Body] = [function.body]
        self.labels: dict[int, tuple[int, tuple[ir.Local, ...]]] = {}
        self.lines: list[Line] = []
        self.write(0, f"def {symbol(function.instance)}({_names(range(function.arity))}):")
        self.links = any(isinstance(statement, ir.Link) for statement in statements(function.body))
        self.write(1, "at = 0; start = end = List(None, None)" if self.links else "at = 0")
        self.write(1, "while True:")
        if cost:
            self.write(2, "step()")
        for number, body in enumerate(self.segments):
            self.write(2, f"while at == {number}:")
            self.body(body, 3)

    def write(self, depth: int, text: str, site: ir.Site = None) -> None:
        self.lines.append((" " * depth + text, site))

    def segment(self, body: ir.Body) -> int:
        self.segments.append(body)
        return len(self.segments) - 1

    def jump(self, depth: int, segment: int, targets: Iterable[ir.Local] = (), values: Iterable[ir.Local] = ()) -> None:
        self.write(depth, f"{_names(targets)}at = {_names(values)}{segment}; break")

    def body(self, body: ir.Body, depth: int) -> None:
        if depth > _MAX_INDENT:
            return self.jump(depth, self.segment(body))
        if self.cost and (steps := self.cost(body)):
            self.write(depth, f"charge({steps})")
        for index, statement in enumerate(body):
            match statement:
                case ir.Let(local, value):
                    if dead := self.dead.get(local):
                        self.write(depth, "".join(f"v{each} = " for each in dead) + "None")
                    if body[index + 1] == ir.Return(local) and self.tail_call(value, depth):
                        return
                    self.let(local, value, depth)
                case ir.If(condition, expected, branch):
                    self.write(depth, f"if {'' if expected else 'not '}v{condition}:")
                    self.body(branch, depth + 1)
                case ir.Block(label, results, inside):
                    self.labels[label] = (self.segment(body[index + 1 :]), results)
                    return self.body(inside, depth)
                case ir.Break(label, values):
                    self.jump(depth, *self.labels[label], values)
                case ir.Return(local):
                    self.write(depth, f"end.tail = v{local}; return start.tail" if self.links else f"return v{local}")
                case ir.Link(local, cell):
                    self.write(depth, f"end.tail = v{local}; end = v{cell}")
                case ir.Panic(message, site):
                    self.write(depth, f"raise Fault(v{message})", site)
                case ir.Unreachable():
                    self.write(depth, "raise AssertionError('unreachable code was reached')")

    def tail_call(self, value: ir.Value, depth: int) -> bool:
        """Only within a module: a panic in the library finds its site in the frame of the user's call."""
        caller = self.function.instance
        if not isinstance(value, ir.Call):
            return False
        if value.callee == caller:
            self.jump(depth, 0, range(self.function.arity), value.arguments)
            return True
        callee = value.callee
        home = caller.function.module if isinstance(caller, Overload) else None
        if self.links or not isinstance(callee, Overload) or callee.function.module != home:
            return False
        if type(value.site) is ir.CallSite and callee not in tail_group(self.db, caller, ()):
            return False  # A stack trace lists this call, so it keeps its frame.
        self.write(depth, f"return [{symbol(callee)}, ({_names(value.arguments)})]")
        return True

    def let(self, local: ir.Local, value: ir.Value, depth: int) -> None:
        site, name, type = getattr(value, "site", None), f"v{local}", self.types[local]
        self.write(depth, f"{name} = {self.value(value, type)}", site)
        if isinstance(value, ir.Call) and isinstance(value.callee, Overload):
            # This is `complete`, written out to save a frame.
            self.write(depth, f"while type({name}) is list: {name} = {name}[0](*{name}[1])", site)
        elif isinstance(value, ir.Operation) and type is I64:
            low, high = INTEGER_RANGES["i64"]
            self.write(depth, f"if not {low} <= {name} <= {high}: fit('i64', {name})", site)
        elif isinstance(value, ir.Operation) and type.kind == Kind.NUMBER and type is not F64:
            self.write(depth, f"{name} = fit({type.label!r}, {name})", site)

    def value(self, value: ir.Value, type: Type) -> str:
        match value:
            case ir.Constant(text):
                return self.keep(scalar_value(type, text))
            case ir.Data(table):
                return self.keep(table_value(self.db, table))
            case ir.Static(literal):
                return f"{symbol(literal)}()"
            case ir.Make(fields) if type.kind == Kind.STRUCT:
                names = tuple(field.name for field in fields_of(self.db, type))
                return f"Struct({type.module!r}, {names!r}, ({_names(fields)}))"
            case ir.Make(fields):
                return f"({_names(fields)})"
            case ir.Field(subject, index):
                return f"v{subject}{'.fields' if self.types[subject].kind == Kind.STRUCT else ''}[{index}]"
            case ir.MakeList(elements, rest):
                tail = "EMPTY" if rest is None else f"v{rest}"
                if len(elements) > 1:
                    return f"make_list(({_names(elements)}), {tail})"
                return f"List(v{elements[0]}, {tail})" if elements else tail
            case ir.IsEmpty(subject):
                return f"v{subject} is EMPTY"
            case ir.Head(subject):
                return f"v{subject}.head"
            case ir.Tail(subject):
                return f"v{subject}.tail"
            case ir.Inject(subject) if self.types[subject] in tagged_members(type):
                return f"Tagged({self.keep(self.types[subject])}, v{subject})"
            case ir.Project(subject) if type in tagged_members(self.types[subject]):
                return f"v{subject}.value"
            case ir.Inject(subject) | ir.Project(subject) | ir.Seal(subject) | ir.Open(subject):
                return f"v{subject}"
            case ir.IsMember(subject, member):
                return self.is_member(f"v{subject}", self.types[subject], member)
            case ir.Closure(code, captures):
                return f"close({symbol(code)}, {_names(captures)})" if captures else symbol(code)
            case ir.Call(callee, arguments):
                return f"{symbol(callee)}({_names(arguments)})"
            case ir.Apply(callee, arguments):
                return f"v{callee}({_names(arguments)})"
            case ir.Primitive(name, arguments):
                return f"primitive_{name}({_names(arguments)})"
            case ir.ForeignCall(name):  # Only a macro gets this far, and `call_c` then fails it.
                return f"call_c({name!r})"
            case ir.Concat(parts):
                return f"join(({_names(parts)}))"
            case ir.Operation(operator, operands):
                return self.operation(operator, operands)
        assert isinstance(value, ir.Hole)
        return "EMPTY"

    def operation(self, operator: str, operands: tuple[ir.Local, ...]) -> str:
        if len(operands) == 1:
            return f"{'not ' if operator == 'not' else '-'}v{operands[0]}"
        if operator in _HELPERS:
            return f"{_HELPERS[operator]}({_names(operands)})"
        if operator in ("==", "!=") and self.types[operands[0]].kind not in _SCALARS:
            return f"{'not ' if operator == '!=' else ''}equal({_names(operands)})"
        return f"v{operands[0]} {operator} v{operands[1]}"

    def is_member(self, name: str, union: Type, member: Type) -> str:
        if member in tagged_members(union):
            return f"type({name}) is Tagged and {name}.member is {self.keep(member)}"
        if member.kind in SINGLETON_KINDS:
            only = self.keep(scalar_value(member, member.label))
            is_literal = member.kind in (Kind.INT_LITERAL, Kind.STRING_LITERAL)
            return f"type({name}) is type({only}) and {name} == {only}" if is_literal else f"{name} is {only}"
        if member.kind == Kind.STRUCT:
            return f"type({name}) is Struct and {name}.module == {member.module!r}"
        if member.kind == Kind.TUPLE:
            first = leading_atom(member)
            sized = f"type({name}) is tuple and len({name}) == {len(member.children)}"
            return f"{sized} and {name}[0] is {self.keep(atom(first.label))}" if first else sized
        return f"type({name}) is {_class_name(member)}"
