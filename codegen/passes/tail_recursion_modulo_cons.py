"""Tail recursion modulo cons: allocates the cell before the recursive call, which becomes a tail call that fills it.

before                 after
tail = map(rest, f)    cell = [y | Hole]
return [y | tail]      link cell with a hole at cell.1
                       return map(rest, f)
"""

from msgspec.structs import replace

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import is_boxed, is_cell
from codegen.ir.walk import PROJECTIONS, operands

_BUILDING = (ir.Constant, ir.Static, ir.Make, ir.MakeList, ir.Inject, ir.Seal)
TAIL = 1  # The index of a list cell's tail; its head is 0.


def tail_recursion_modulo_cons(db: Database, function: ir.Function, only_lists: bool = False) -> ir.Function:
    """`only_lists` is for the interpreter, whose other cells cannot be filled in later."""
    result = function.result
    if not any(is_cell(db, member) for member in (result, *result.children)):
        return function
    transformer = _Transformer(db, function, only_lists)
    body = transformer.body(function.body)
    return replace(function, body=body, types=tuple(transformer.types))


class _Transformer:
    def __init__(self, db: Database, function: ir.Function, only_lists: bool) -> None:
        self._db = db
        self._only_lists = only_lists
        self._instance = function.instance
        self.types = list(function.types)

    def body(self, body: ir.Body) -> ir.Body:
        body = tuple(replace(s, body=self.body(s.body)) if isinstance(s, ir.If | ir.Block) else s for s in body)
        last = body[-1]
        after: list[ir.Let] = []
        if isinstance(last, ir.Return):
            for let in reversed(body[:-1]):
                if not isinstance(let, ir.Let):
                    break
                if isinstance(let.value, ir.Call) and let.value.callee == self._instance:
                    ending = self._rewritten_tail(let, after[::-1], last.value)
                    return (*body[: -2 - len(after)], *ending) if ending else body
                if not isinstance(let.value, (*_BUILDING, *PROJECTIONS)):
                    break
                after.append(let)
        return body

    def _fresh(self, like: ir.Local) -> ir.Local:
        self.types.append(self.types[like])
        return len(self.types) - 1

    def _rewritten_tail(self, call: ir.Let, after: list[ir.Let], returned: ir.Local) -> list[ir.Statement]:
        """The statements from the call on, reordered; none unless its result is only stored, in one cell."""
        holding = {call.local}
        for let in after:
            if holding.intersection(operands(let.value)):
                if isinstance(let.value, PROJECTIONS):
                    return []
                holding.add(let.local)
        users = [let for let in after for operand in operands(let.value) if operand == call.local]
        if len(users) != 1 or returned not in holding or returned == call.local:
            return []
        user, value, place = users[0], users[0].value, after.index(users[0])
        if not holding <= _stored_in(returned, after):  # A cell would be freed before its hole is filled.
            return []
        if isinstance(value, ir.MakeList) and value.rest == call.local and value.elements:
            cell, index = user.local, TAIL
            if len(value.elements) > 1:
                cell = self._fresh(cell)
                inner, outer = ir.MakeList(value.elements[-1:], value.rest), ir.MakeList(value.elements[:-1], cell)
                after[place : place + 1] = [ir.Let(cell, inner), ir.Let(user.local, outer)]
        elif isinstance(value, ir.Make) and not self._only_lists and is_boxed(self._db, self.types[user.local]):
            cell, index = user.local, value.fields.index(call.local)
        else:
            return []
        result = self._fresh(call.local)
        link = ir.Link(returned, cell, index)
        return [ir.Let(call.local, ir.Hole()), *after, link, ir.Let(result, call.value), ir.Return(result)]


def _stored_in(whole: ir.Local, lets: list[ir.Let]) -> set[ir.Local]:
    stored = {whole}
    for let in reversed(lets):
        if let.local in stored:
            stored.update(operands(let.value))
    return stored
