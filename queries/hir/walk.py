"""Visiting every expression of a typed tree."""

from collections.abc import Iterator

from queries.hir import nodes as hir

_BRANCHING = (hir.Node, hir.Arm, hir.Step, hir.Clause, hir.LocalFunction, hir.Function, hir.Equals, hir.Typed)
_PATTERNS = (hir.TuplePattern, hir.ListPattern, hir.MapPattern, hir.StructPattern)
_CONTAINERS = (*_BRANCHING, *_PATTERNS)


def nodes_of(root: hir.Function | hir.LocalFunction | hir.Clause | hir.Expr) -> Iterator[hir.Node]:
    """Each expression under `root`, parents first, in source order."""
    pending: list[object] = [root]
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending.extend(reversed(part))
        elif isinstance(part, _CONTAINERS):
            if isinstance(part, hir.Node):
                yield part
            pending.extend([getattr(part, name) for name in reversed(part.__struct_fields__)])


def targets_of(node: hir.Node) -> list[hir.FunctionId | int]:
    """The overloads that a call or a function's name may reach."""
    if isinstance(node, hir.Call | hir.FunctionValue):
        return [target.function for chain in node.dispatch.chains for target in chain.targets]
    return []
