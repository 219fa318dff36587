"""The IR verifier. It checks a function's scopes, its terminators, and the exact type of every operand."""

from collections.abc import Sequence

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_scalar, parts_of
from codegen.ir.names import symbol
from codegen.ir.printer import show_function, show_value
from codegen.ir.walk import operands
from codegen.lower.functions import ir as lowered
from queries.hir.nodes import ARITHMETIC
from queries.types.build import BOOL, NEVER, STRING, function_of, is_integer, list_of
from queries.types.c_types import c_type
from queries.types.display import show_type
from queries.types.graph import Kind, Type

_ENDS = (ir.Return, ir.Break, ir.Panic, ir.Unreachable)


class InvalidIR(Exception):
    """Malformed IR, which is always a bug in the compiler."""


def verify(function: ir.Function, db: Database) -> None:
    verifier = _Verifier(db, function)
    verifier.expect(not any(type.variables or type.erroneous for type in function.types), "a type is not concrete")
    verifier.body(function.body, set(range(function.arity)))


class _Verifier:
    def __init__(self, db: Database, function: ir.Function) -> None:
        self.db = db
        self.function = function
        self.types = function.types
        self.bound = set(range(function.arity))
        self.labels: set[int] = set()
        self.open: dict[int, list[Type]] = {}
        self.broken: set[int] = set()
        self.spares: set[ir.Local] = set()

    def expect(self, holds: bool, fault: str) -> None:
        if not holds:
            raise InvalidIR(f"{symbol(self.function.instance)}: {fault}\n{show_function(self.function)}")

    def bind(self, locals: Sequence[ir.Local], scope: set[ir.Local]) -> None:
        for local in locals:
            self.expect(local not in self.bound, f"%{local} is bound twice")
            self.bound.add(local)
            scope.add(local)

    def read(self, locals: Sequence[ir.Local], scope: set[ir.Local]) -> list[Type]:
        for local in locals:
            self.expect(local in scope, f"%{local} is not in scope")
            self.expect(self.types[local] is not NEVER, f"%{local} has no value")
        return [self.types[local] for local in locals]

    def labelled(self, block: ir.Block, locals: Sequence[ir.Local], scope: set[ir.Local]) -> None:
        fresh = block.label not in self.labels and block.label < self.function.labels
        self.expect(fresh, f"label {block.label} is not unique")
        self.labels.add(block.label)
        self.open[block.label] = [self.types[local] for local in locals]
        self.body(block.body, set(scope))
        del self.open[block.label]

    def body(self, body: ir.Body, scope: set[ir.Local]) -> None:
        ends = [index for index, statement in enumerate(body) if isinstance(statement, _ENDS)]
        self.expect(ends == [len(body) - 1], "a body does not end at its last statement")
        for statement in body:
            match statement:
                case ir.Let(local, value):
                    if not self.fits(value, self.read(operands(value), scope), self.types[local]):
                        self.expect(False, f"{show_value(value)} is not a {show_type(self.types[local])}")
                    self.bind([local], scope)
                case ir.If(condition, _, branch):
                    self.expect(self.read([condition], scope) == [BOOL], f"%{condition} is not a Bool")
                    self.body(branch, set(scope))
                case ir.Block(label, results):
                    self.labelled(statement, results, scope)
                    self.expect(label in self.broken, f"nothing leaves block {label}")
                    self.bind(results, scope)
                case ir.Break(label, values):
                    fitting = self.open.get(label) == self.read(values, scope)
                    self.expect(fitting, f"a jump does not fit label {label}")
                    self.broken.add(label)
                case ir.Return(local):
                    self.expect(local in scope and self.types[local] is self.function.result, f"%{local} is no result")
                case ir.Panic(local):
                    self.expect(self.read([local], scope) == [STRING], f"%{local} is not a String")
                case ir.Retain(local) | ir.Release(local):
                    self.read([local], scope)
                case ir.Dismantle(local, kept, spare):
                    whole = self.read([local], scope)[0]
                    count = 2 if whole.kind == Kind.LIST else len(self.fields(whole) or whole.children)
                    self.expect(0 <= min(kept) <= max(kept) < count, f"%{local} has no such field")
                    self.spares.update([local] * spare)
                case ir.Discard(local):
                    self.expect(local in self.spares, f"%{local} left no cell")
                case ir.Link(local, cell, index):
                    linked, whole = self.read([local, cell], scope)
                    hole = (self.fields(whole) or [whole.children[0], whole])[index]
                    self.expect(linked is hole is self.function.result, f"%{cell} has no place for a result")

    def fields(self, whole: Type) -> list[Type] | None:
        return list(parts_of(self.db, whole)) if whole.kind in (Kind.STRUCT, Kind.TUPLE) else None

    def fits(self, value: ir.Value, given: list[Type], result: Type) -> bool:
        match value:
            case ir.Constant():
                return is_scalar(result)
            case ir.Make():
                return self.fields(result) == given
            case ir.Field(_, index):
                return (self.fields(given[0]) or [])[index : index + 1] == [result]
            case ir.MakeList(elements, rest):
                wanted = [*result.children * len(elements), *([] if rest is None else [result])]
                return result.kind == Kind.LIST and given == wanted
            case ir.IsEmpty():
                return given[0].kind == Kind.LIST and result is BOOL
            case ir.Head():
                return given[0] is list_of(result)
            case ir.Tail():
                return result.kind == Kind.LIST and given[0] is result
            case ir.Inject():
                return result.kind == Kind.UNION and given[0] in result.children
            case ir.IsMember(_, member):
                return given[0].kind == Kind.UNION and member in given[0].children and result is BOOL
            case ir.Project():
                return given[0].kind == Kind.UNION and result in given[0].children
            case ir.Seal():
                return result.kind == Kind.OPAQUE and given[0] is result.children[0]
            case ir.Open():
                return given[0].kind == Kind.OPAQUE and result is given[0].children[0]
            case ir.Closure(code):
                callee = lowered(self.db, code)
                signature = function_of(callee.types[callee.captures : callee.arity], callee.result)
                return list(callee.types[: callee.captures]) == given and result is signature
            case ir.Call(instance):
                callee = lowered(self.db, instance)
                return list(callee.types[: callee.arity]) == given and result is callee.result
            case ir.Apply():
                return given[0] is function_of(given[1:], result)
            case ir.Operation(operator):
                if operator in ARITHMETIC:
                    return result.kind == Kind.NUMBER and set(given) == {result}
                return result is BOOL and len(set(given)) == 1
            case ir.Concat():
                return result is STRING and all(part is STRING or is_integer(part) for part in given)
            case ir.Static(literal):
                return result is literal.type
            case ir.Data(table):
                return result is table.type
            case ir.Rebuild(spare, built):
                return spare in self.spares and self.fits(built, given, result)
            case ir.ForeignCall(_, _, callbacks):
                takes = all(map(c_type, (*given, result)))
                return takes and len(callbacks) == sum(held.kind == Kind.FUNCTION for held in given)
            case ir.Primitive() | ir.Hole():
                return True
