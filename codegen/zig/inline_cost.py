"""Keeps LLVM from inlining one long path of a release build into a function that takes minutes to optimise.

LLVM's time grows with the square of a path's length, and each operation on heap values inlines to dozens of
instructions. A wide `case` is no trouble, since LLVM leaves the calls in its rarely taken arms alone.
"""

from collections.abc import Callable
from typing import Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.layout import builds_cell, is_counted
from codegen.ir.walk import operands
from queries.types.build import is_integer

# In heap operations on a function's longest path. LLVM would inline a function of any size into its only caller.
NOT_INLINED_FROM: Final = 16
INLINES_NOTHING_FROM: Final = 100

# In checked integer operations, which are small, and whose speed matters more.
OUTLINES_ARITHMETIC_FROM: Final = 1000
BASIC_BLOCK_SIZE: Final = 64  # In statements, where either is outlined.


def heap_operations(db: Database, function: ir.Function, let: ir.Let) -> int:
    if isinstance(let.value, ir.Concat):
        return max(1, len(let.value.parts) // 2)
    if isinstance(let.value, ir.Call | ir.Apply | ir.Primitive | ir.Closure | ir.Static):
        return any(is_counted(db, function.types[local]) for local in (let.local, *operands(let.value)))
    return isinstance(let.value, ir.Rebuild) or builds_cell(db, let.value, function.types[let.local])


def checked_operations(db: Database, function: ir.Function, let: ir.Let) -> int:
    return isinstance(let.value, ir.Operation) and is_integer(function.types[let.local])


def longest_path(db: Database, function: ir.Function, cost: Callable[[Database, ir.Function, ir.Let], int]) -> int:
    """The highest cost of one call, or of one turn of a loop, leaving out what its callees do."""
    at_label: dict[int, int] = {}

    def walk(body: ir.Body, length: int) -> int:
        longest = 0
        for statement in body:
            match statement:
                case ir.Let():
                    length += cost(db, function, statement)
                case ir.If():
                    longest = max(longest, walk(statement.body, length))
                case ir.Block(label):
                    longest = max(longest, walk(statement.body, length))
                    length = at_label.get(label, length)
                case ir.Break(label):
                    at_label[label] = max(at_label.get(label, 0), length)
        return max(longest, length)

    return walk(function.body, 0)
