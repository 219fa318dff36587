"""Reachability and cycles in a directed graph."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def breadth_first(roots: Iterable[Vertex], successors: Callable[[Vertex], Iterable[Vertex]]) -> list[Vertex]:
    """The roots and all that they lead to, each once, nearest first."""
    found = list(dict.fromkeys(roots))
    seen = set(found)
    for vertex in found:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                found.append(successor)
    return found


def cycles(edges: Mapping[Vertex, Iterable[Vertex]]) -> list[list[Vertex]]:
    """The strongly connected components with a cycle, by Tarjan's algorithm. Edges that leave it are ignored."""
    found: list[list[Vertex]] = []
    stack: list[Vertex] = []
    depths: dict[Vertex, int] = {}
    finished = len(edges)

    def visit(vertex: Vertex) -> int:
        if vertex in depths:
            return depths[vertex]
        depth = depths[vertex] = len(stack)
        stack.append(vertex)
        low = min([visit(target) for target in edges[vertex] if target in edges], default=finished)
        if low < depth:
            depths[vertex] = low
            return low
        if low == depth:
            found.append(stack[depth:])
        depths.update(dict.fromkeys(stack[depth:], finished))
        del stack[depth:]
        return finished

    for vertex in edges:
        visit(vertex)
    return found
