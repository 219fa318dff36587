"""Partition refinement: finding the nodes of a graph that unfold to the same infinite tree."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from xxhash import xxh3_128_hexdigest


class Node(NamedTuple):
    """A child is the index of another node, or the digest of a type outside the graph.

    A union has no `head`. It is the set of its children, none of which is a union, and a set of one is its member.
    """

    head: tuple[str, str] | None
    children: Sequence[int | str]


def _hash(*parts: object) -> str:
    return xxh3_128_hexdigest(repr(parts).encode())


def refine(nodes: Sequence[Node]) -> list[str]:
    """A colour for each node, equal for just those that are bisimilar. The order of `nodes` affects no colour.

    As in Hopcroft's algorithm, the largest part of a class that splits keeps its colour, and only the parents of
    recoloured nodes are looked at again. So a node changes colour at most log n times.
    """
    parents: list[list[int]] = [[] for _ in nodes]
    for index, node in enumerate(nodes):
        for child in node.children:
            if isinstance(child, int):
                parents[child].append(index)
    colours = [""] * len(nodes)
    classes = {"": {index for index, node in enumerate(nodes) if node.head}}

    def below(index: int) -> list[str]:
        return [colours[child] if isinstance(child, int) else child for child in nodes[index].children]

    dirty, step = set(range(len(nodes))), 0
    while dirty:
        for index in [index for index in dirty if not nodes[index].head]:
            members = sorted(set(below(index)))
            colour = members[0] if len(members) == 1 else _hash(members)
            if colour != colours[index]:
                colours[index] = colour
                dirty.update(parents[index])
        splits: dict[str, dict[str, set[int]]] = defaultdict(lambda: defaultdict(set))
        for index in dirty:
            if head := nodes[index].head:
                splits[colours[index]][_hash(head, below(index))].add(index)
        dirty, step = set(), step + 1
        for colour, parts in splits.items():
            untouched = classes[colour]
            untouched.difference_update(*parts.values())
            parts[""] = untouched
            classes[colour] = parts.pop(max(parts, key=lambda signature: (len(parts[signature]), signature)))
            for signature, part in parts.items():
                if part:
                    fresh = _hash(step, colour, signature)
                    classes[fresh] = part
                    for index in part:
                        colours[index] = fresh
                        dirty.update(parents[index])
    return colours
