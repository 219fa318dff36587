"""Hoists each constant list or tree into a static, which is built once, at its first use.

before                after
primes = [2, 3, 5]    primes = Static literal_1f3a
"""

from typing import Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Literal
from codegen.ir.layout import is_boxed, is_wrapped
from codegen.ir.walk import operands
from codegen.lower.builder import Finish
from codegen.lower.rewriting import Rewriter
from queries.types.graph import Kind, Type

# A literal's instance holds its whole value, so its depth and size are bounded.
MAX_DEPTH: Final = 12
MAX_SIZE: Final = 50_000


def hoist_literals(db: Database, function: ir.Function) -> ir.Function:
    return function if isinstance(function.instance, Literal) else _Hoister(db, function).rewritten(function)


class _Hoister(Rewriter):
    def __init__(self, db: Database, function: ir.Function) -> None:
        super().__init__(function.types[: function.arity])
        self._db = db
        self._known: dict[ir.Local, tuple[Literal, int, int]] = {}  # With its depth and size.

    def bind(self, type: Type, value: ir.Value, finish: Finish | None) -> ir.Local:
        constructs = isinstance(value, ir.Constant | ir.Make | ir.MakeList | ir.Inject | ir.Seal)
        if not constructs or not all(operand in self._known for operand in operands(value)):
            return self.let(type, value)
        known = [self._known[operand] for operand in operands(value)]
        depth, size = 1 + max((each[1] for each in known), default=0), 1 + sum(each[2] for each in known)
        if depth > MAX_DEPTH or size > MAX_SIZE:
            return self.let(type, value)
        parts = [each[0] for each in known]
        if isinstance(value, ir.MakeList) and value.elements and value.rest is None:
            parts.append(Literal(type, "", ()))
        literal = Literal(type, value.text if isinstance(value, ir.Constant) else "", tuple(parts))
        local = self.let(type, ir.Static(literal) if self._allocates(literal) else value)
        self._known[local] = literal, depth, size
        return local

    def _allocates(self, literal: Literal) -> bool:
        if literal.type.kind == Kind.UNION and literal.parts:
            return is_wrapped(self._db, literal.type, literal.parts[0].type)
        return bool(literal.parts) and (literal.type.kind == Kind.LIST or is_boxed(self._db, literal.type))
