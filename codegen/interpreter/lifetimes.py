"""Where the interpreter lets go of a local. A socket closes with its last reference, and the other end sees when."""

from typing import Final

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.walk import has_effect, operands
from queries.ids import library_module
from queries.scopes.fields import types_within
from queries.types.graph import Kind, Type

_SOCKETS: Final = frozenset(map(library_module, ("TCP.Listener", "TCP.Socket")))


def _is_socket(held: Type) -> bool:
    return held.kind == Kind.STRUCT and held.module in _SOCKETS


def dead_holders(db: Database, function: ir.Function) -> dict[ir.Local, list[ir.Local]]:
    """By the local that each call defines: the locals that may hold a socket, and that are dead before that call."""
    if not any(map(_is_socket, types_within(db, function.types))):
        return {}
    holders = {
        local
        for local, held in enumerate(function.types)
        if any(part.kind == Kind.FUNCTION or _is_socket(part) for part in types_within(db, [held]))
    }
    dead: dict[ir.Local, list[ir.Local]] = {}
    live_after: dict[int, set[ir.Local]] = {}  # By the label of a block.

    def live_before(body: ir.Body) -> set[ir.Local]:
        live: set[ir.Local] = set()
        for statement in reversed(body):
            match statement:
                case ir.Let(local, value):
                    live.discard(local)
                    live |= holders.intersection(operands(value))
                    if has_effect(value):
                        dead[local] = sorted(holders - live)
                case ir.If(_, _, inner):
                    live |= live_before(inner)
                case ir.Block(label, results, inner):
                    live_after[label] = live.difference(results)
                    live = live_before(inner)
                case ir.Break(label, values):
                    live = live_after[label] | holders.intersection(values)
                case ir.Return(local):
                    live = holders & {local}
                case ir.Link(local, cell):
                    live |= holders & {local, cell}
        return live

    live_before(function.body)
    return dead
