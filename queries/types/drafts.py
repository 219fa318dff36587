"""Interning a type graph that may have cycles: `A = [B]` with `B = [A]` becomes the one node `A = [A]`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from queries.types.graph import BASE_OF_LITERAL, Cycle, Kind, Shape, Type, intern, intern_cycle, intern_union
from queries.types.partition import Node, refine


class Draft:
    """A node whose children can be filled in later, to make a cycle. A union of one is a forward reference."""

    __slots__ = ("children", "kind", "label")

    def __init__(self, kind: str, label: str = "", children: list[Draft | Type] | None = None) -> None:
        self.kind = kind
        self.label = label
        self.children: list[Draft | Type] = children or []


Part = Draft | Type


def intern_cyclic(root: Part) -> Type:
    """Interns a finished draft. Unions are flattened, and a literal is dropped from a union that has its base type."""
    return root if isinstance(root, Type) else _Interner().type_of(root)


def intern_all(roots: Iterable[Part]) -> list[Type]:
    """Like `intern_cyclic` for each, but visits what they share once."""
    return list(map(_Interner().type_of, roots))


def _flat_members(root: Part) -> list[Part]:
    order, seen = [root], {root}
    for part in order:
        if part.kind == Kind.UNION:
            order += [child for child in dict.fromkeys(part.children) if child not in seen]
            seen.update(part.children)
    present = {(part.kind, part.label) for part in order}
    members = [p for p in order if p.kind != Kind.UNION and BASE_OF_LITERAL.get(p.kind) not in present]
    return [member for member in members if member.kind == Kind.ERROR] or members


class _Interner:
    """Interns the strongly connected components of a draft graph from the leaves up, by Tarjan's algorithm."""

    def __init__(self) -> None:
        self.known: dict[Part, Type] = {}
        self.edges: dict[Part, list[Part]] = {}
        self.stack: list[Part] = []
        self.depth: dict[Part, int] = {}

    def type_of(self, root: Part) -> Type:
        root = self.resolve(root)
        self.visit(root)
        return self.known[root]

    def resolve(self, part: Part) -> Part:
        """Follows a forward reference, and records the flattened members of any other union."""
        if not isinstance(part, Draft) or part.kind != Kind.UNION:
            return part
        if part not in self.edges:
            self.edges[part] = _flat_members(part)
        return self.edges[part][0] if len(self.edges[part]) == 1 else part

    def visit(self, part: Part) -> int:
        if isinstance(part, Type):
            self.known[part] = part
        if part in self.known:
            return len(self.stack)
        if part in self.depth:
            return self.depth[part]
        low = depth = self.depth[part] = len(self.stack)
        self.stack.append(part)
        if part.kind != Kind.UNION:
            self.edges[part] = [self.resolve(child) for child in part.children]
        children = self.edges[part]
        for child in children:
            low = min(low, self.visit(child))
        if low == depth:
            component = self.stack[depth:]
            del self.stack[depth:]
            if len(component) > 1 or part in children:
                edges = {member: [self.known.get(c, c) for c in self.edges[member]] for member in component}
                self.known.update(_as_existing_cycle(edges) or _as_new_cycle(edges))
            else:
                below = [self.known[child] for child in children]
                is_union = part.kind == Kind.UNION
                self.known[part] = intern_union(below) if is_union else intern(part.kind, part.label, tuple(below))
        return low


def _colours(edges: dict[Part, list[Part]]) -> dict[Part, str]:
    numbers = {part: number for number, part in enumerate(edges)}

    def reference(child: Part) -> int | str:
        return child.digest if isinstance(child, Type) and child not in numbers else numbers[child]

    nodes = [
        Node(None if part.kind == Kind.UNION else (part.kind, part.label), list(map(reference, children)))
        for part, children in edges.items()
    ]
    return dict(zip(edges, refine(nodes)))


def _as_existing_cycle(edges: dict[Part, list[Part]]) -> dict[Part, Type]:
    """A component may be an unrolling of a cycle that it points into. Empty if it is not."""
    outside = {child for children in edges.values() for child in children if isinstance(child, Type)}
    for cycle in {child.cycle for child in outside if child.cycle}:
        if all(child.cycle is cycle or child in cycle.outside for child in outside):
            colours = _colours(edges | {member: list(member.children) for member in cycle.members})
            existing = {colours[member]: member for member in cycle.members}
            if colours[next(iter(edges))] in existing:
                return {part: existing[colours[part]] for part in edges}
    return {}


def _as_new_cycle(edges: dict[Part, list[Part]]) -> dict[Part, Type]:
    colours = _colours(edges)
    # A union of one has the colour of its member, which must be the one to represent both.
    chosen = {colours[part]: part for part in sorted(edges, key=lambda part: part.kind != Kind.UNION)}
    minimal = {}
    for part in chosen.values():
        children = [chosen[colours[child]] if child in colours else child for child in edges[part]]
        minimal[part] = list(dict.fromkeys(children)) if part.kind == Kind.UNION else children
    # Colours depend on the sizes of classes, so only those of the minimal graph depend on the type alone.
    order, cycle = _number(minimal, colours if len(minimal) == len(edges) else _colours(minimal))
    types = dict(zip(order, cycle.members))
    return {part: types[chosen[colours[part]]] for part in edges}


def _number(edges: dict[Part, list[Part]], colours: dict[Part, str]) -> tuple[Sequence[Part], Cycle]:
    """Interns a minimal component, whose nodes it numbers breadth first from the least colour."""
    order = [min(edges, key=colours.__getitem__)]
    numbers, outside = {order[0]: 0}, dict[Type, int]()
    shape: Shape = []
    for part in order:
        children = edges[part]
        if part.kind == Kind.UNION:
            children = sorted(children, key=lambda child: child.digest if isinstance(child, Type) else colours[child])
        references: list[int | tuple[int]] = []
        for child in children:
            if isinstance(child, Type):
                references.append((outside.setdefault(child, len(outside)),))
                continue
            if child not in numbers:
                numbers[child] = len(order)
                order.append(child)
            references.append(numbers[child] - numbers[part])
        shape.append((part.kind, part.label, references))
    return order, intern_cycle(shape, tuple(outside))
