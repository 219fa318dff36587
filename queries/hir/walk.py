"""Visiting every expression of a typed tree."""

from collections.abc import Iterator
from typing import Any

from msgspec.structs import astuple

from queries.hir import nodes as hir
from queries.scopes.families import FunctionId

_BRANCHING = (hir.Arm, hir.Step, hir.Clause, hir.LocalFunction, hir.Equals, hir.Typed, hir.SegmentFormat)
_PATTERNS = (
    hir.TuplePattern,
    hir.ListPattern,
    hir.MapPattern,
    hir.StructPattern,
    hir.BytesPattern,
    hir.Both,
    hir.Prefix,
)
_NODES = {kind for kind in vars(hir).values() if isinstance(kind, type) and issubclass(kind, hir.Node)}
_CONTAINERS = {*_NODES, *_BRANCHING, *_PATTERNS}


def nodes_of(root: hir.Function | hir.LocalFunction | hir.Clause | hir.Expr) -> Iterator[hir.Node]:
    """Each expression under `root`, parents first, in source order."""
    pending: list[Any] = [(root.clauses, root.locals) if isinstance(root, hir.Function) else root]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending += reversed(part)
        elif type(part) in _CONTAINERS:
            if type(part) in _NODES:
                yield part
            pending += reversed(astuple(part))


def targets_of(node: hir.Node) -> list[FunctionId | int]:
    """The overloads that a call or a function's name may reach."""
    if isinstance(node, hir.Call | hir.FunctionValue):
        return [target.function for chain in node.dispatch.chains for target in chain.targets]
    return []
