"""Constant folding, and common subexpression elimination for field reads.

before               after
pair = {2 * 3, y}    pair = {6, y}
return pair.0        return 6
"""

import operator
from collections.abc import Callable
from typing import Any, Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Conversion
from codegen.ir.walk import PROJECTIONS, statements
from codegen.lower.builder import Finish
from codegen.lower.rewriting import DeduplicatingRewriter
from queries.primitives import numbers
from queries.primitives.values import Fault
from queries.types.build import BOOL, STRING, is_integer
from queries.types.graph import SINGLETON_KINDS, Kind, Type

_ON_INTEGERS: Final[dict[str, Callable[..., Any]]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": numbers.divide, "rem": numbers.remainder},
    **{"==": operator.eq, "!=": operator.ne, "<": operator.lt, "<=": operator.le, ">": operator.gt},
    ">=": operator.ge,
    "negate": operator.neg,
}
_ORDER_TESTS: Final = {"lt": "<", "eq": "==", "gt": ">"}
Folded = ir.Value | ir.Local


def fold_constants(db: Database, function: ir.Function) -> ir.Function:
    return _Folder(function.types[: function.arity]).rewritten(function)


def takes_apart_what_it_builds(function: ir.Function) -> bool:
    """As `case {a, b} do` does. Only then is folding worth its time in a development build."""
    if not any(held.kind in (Kind.TUPLE, Kind.STRUCT) for held in set(function.types)):
        return False
    lets = [let for let in statements(function.body) if type(let) is ir.Let]
    built = {let.local for let in lets if type(let.value) is ir.Make}
    return bool(built) and any(type(let.value) is ir.Field and let.value.subject in built for let in lets)


def _truth(holds: bool) -> ir.Constant:
    return ir.Constant("true" if holds else "false")


class _Folder(DeduplicatingRewriter):
    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        simpler = self._simplify(type, value)
        if isinstance(simpler, int):
            return simpler
        return self.let_once(type, simpler, simpler) if isinstance(simpler, PROJECTIONS) else self.let(type, simpler)

    def _simplify(self, type: Type, value: ir.Value) -> Folded:
        match value:
            case ir.Operation():
                return self._operation(type, value)
            case ir.Concat(parts):
                return self._concat(parts)
            case ir.Make(fields):
                return self._eta_reduce(type, value, fields)
            case ir.MakeList((head,), int(tail)):
                first = self.values.get(head)
                same = isinstance(first, ir.Head) and self.values.get(tail) == ir.Tail(first.subject)
                return first.subject if same and isinstance(first, ir.Head) else value
            case ir.Call(Conversion(), (narrowed,)):
                origin = self.values.get(narrowed)
                if isinstance(origin, ir.Call) and isinstance(origin.callee, Conversion):
                    return origin.arguments[0] if self.types[origin.arguments[0]] is type else value
            case ir.Inject(subject) if type is BOOL:
                return ir.Constant(self.types[subject].label)
        return self._cancel_inverse(type, value, self.values.get(getattr(value, "subject", -1)))

    def _cancel_inverse(self, type: Type, value: ir.Value, origin: ir.Value | None) -> Folded:
        """Cancels a projection of a constructor, as in `{a, b}.0`, or a constructor of a projection."""
        match value, origin:
            case ir.Field(_, index), ir.Make(fields):
                return fields[index]
            case ir.IsEmpty(), ir.MakeList(elements, rest) if elements or rest is None:
                return _truth(not elements)
            case ir.Head(), ir.MakeList((head, *_)):
                return head
            case ir.Tail(), ir.MakeList((_,), int(rest)):
                return rest
            case ir.IsMember(_, member), ir.Inject(subject):
                return _truth(self.types[subject] is member)
            case ir.IsMember(_, member), ir.Constant(text):
                return _truth(member.label == text)
            case ir.IsMember(_, member), ir.Primitive(name="compare", arguments=both):
                if is_integer(self.types[both[0]]):
                    return ir.Operation(_ORDER_TESTS[member.label], both, None)
            case ir.Project(), ir.Inject(subject):
                return subject if self.types[subject] is type else self.unreachable()
            case (ir.Inject(), ir.Project(subject)) | (ir.Open(), ir.Seal(subject)) | (ir.Seal(), ir.Open(subject)):
                return subject if self.types[subject] is type else value
        return value

    def _eta_reduce(self, type: Type, value: ir.Value, fields: tuple[ir.Local, ...]) -> Folded:
        """Replaces `{pair.0, pair.1}` by `pair`."""
        wholes = set()
        for index, field in enumerate(fields):
            origin = self.values.get(field)
            if self.types[field].kind not in SINGLETON_KINDS:
                if not isinstance(origin, ir.Field) or origin.index != index or self.types[origin.subject] is not type:
                    return value
                wholes.add(origin.subject)
        return wholes.pop() if len(wholes) == 1 else value

    def _operation(self, type: Type, operation: ir.Operation) -> ir.Value:
        """Floats are left to LLVM, and so is whatever would panic."""
        known = [self.values.get(operand) for operand in operation.operands]
        texts = [value.text for value in known if isinstance(value, ir.Constant)]
        if len(texts) == len(known) and operation.operator == "not":
            return _truth(texts[0] == "false")
        if len(texts) < len(known) or not is_integer(self.types[operation.operands[0]]):
            return operation
        try:
            result = _ON_INTEGERS[operation.operator](*map(int, texts))
            return _truth(result) if type is BOOL else ir.Constant(str(int(numbers.fit(type.label, result))))
        except Fault:
            return operation

    def _concat(self, parts: tuple[ir.Local, ...]) -> ir.Value:
        """Joins neighbouring literals, and writes an integer straight into the result."""
        joined: list[ir.Local] = []
        for part in parts:
            value, before = self.values.get(part), self.values.get(joined[-1]) if joined else None
            if isinstance(value, ir.Primitive) and value.name == "to_string":
                part = value.arguments[0] if is_integer(self.types[value.arguments[0]]) else part
            if isinstance(value, ir.Constant) and isinstance(before, ir.Constant):
                joined[-1] = self.constant(STRING, before.text + value.text)
            else:
                joined.append(part)
        only = self.values.get(joined[0]) if len(joined) == 1 else None
        return only if isinstance(only, ir.Constant) else ir.Concat(tuple(joined))
