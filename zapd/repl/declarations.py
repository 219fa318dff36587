"""The declarations that a REPL holds, and which of them a new one replaces."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.desugar import declared_name
from queries.syntax.doctests import comment_start
from queries.syntax.parser import Parsed
from queries.syntax.printer import show
from queries.syntax.trees import descendants, modules_of, rewrite_children


class Declaration(NamedTuple):
    node: nodes.Module | nodes.Item
    text: str  # With its comment, and a line end.
    source: str  # The entry or the script that it is from.
    start: int  # Its offset there.

    @property
    def name(self) -> str:
        return self.node.name if isinstance(self.node, nodes.Module) else declared_name(self.node)


def split_declarations(source: str, text: str, parsed: Parsed) -> list[Declaration]:
    found: list[nodes.Module | nodes.Item] = [module for module in parsed.modules if module.name]
    found += (i for module in parsed.modules if not module.name for i in module.items if not getattr(i, "owner", ""))
    found.sort(key=lambda node: parsed.offsets[node.item])
    starts = [comment_start(text, parsed.offsets[node.item]) for node in found]
    pieces = zip(found, starts, [*starts[1:], len(text)])
    return [Declaration(node, f"{text[start:end].rstrip()}\n\n", source, start) for node, start, end in pieces]


def with_declarations(held: Iterable[Declaration], new: Iterable[Declaration]) -> list[Declaration]:
    """A clause joins its function, above any that would take all its arguments, unless it has the head of one."""
    merged = list(held)
    for declaration in new:
        node = declaration.node
        twins = (at for at, old in enumerate(merged) if type(old.node) is type(node) and _replaces(declaration, old))
        if (twin := next(twins, None)) is not None:
            merged[twin] = declaration
        elif isinstance(node, nodes.Clause) and not takes_all(node):
            last_resorts = (at for at, old in enumerate(merged) if is_sibling(node, old.node) and takes_all(old.node))
            merged.insert(next(last_resorts, len(merged)), declaration)
        else:
            merged.append(declaration)
    # An alias holds only below itself, and a function that is replaced stays where it was.
    return sorted(merged, key=lambda declaration: not isinstance(declaration.node, nodes.Directive))


def is_sibling(one: object, other: object) -> bool:
    """Whether both are clauses of one name and arity."""
    if not isinstance(one, nodes.Clause) or not isinstance(other, nodes.Clause):
        return False
    return (one.name, len(one.parameters)) == (other.name, len(other.parameters))


def takes_all(node: object) -> bool:
    return isinstance(node, nodes.Clause) and all(isinstance(part, nodes.Wildcard) for part in _shape(node))


def _replaces(declaration: Declaration, old: Declaration) -> bool:
    match declaration.node, old.node:
        case nodes.Clause() as one, nodes.Clause() as other:
            return is_sibling(one, other) and _have_one_head(one, other)
        case nodes.Implementation() as one, nodes.Implementation() as other:
            return one.item.rpartition("#")[0] == other.item.rpartition("#")[0]
        case nodes.Import() as one, nodes.Import() as other:
            return [module.name for module in modules_of(one)] == [module.name for module in modules_of(other)]
        case (nodes.Alias() | nodes.MacroCall(), _):
            return declaration.text == old.text
    return declaration.name == old.name


def _have_one_head(one: nodes.Clause, other: nodes.Clause) -> bool:
    """A type that only one of them writes does not count."""
    pairs = ((first.annotation, second.annotation) for first, second in zip(one.parameters, other.parameters))
    bounds = [{(bound.variable.name, show(bound.protocol)) for bound in clause.bounds} for clause in (one, other)]
    has_one_type = all(show(first) == show(second) for first, second in pairs if first and second)
    return has_one_type and bounds[0] == bounds[1] and _shape(one) == _shape(other)


def _shape(clause: nodes.Clause) -> list[nodes.Node]:
    """Its patterns and guard, with no spans. Variables are numbered, or are wildcards if they stand only once."""
    parts = [*(parameter.pattern for parameter in clause.parameters), *filter(None, [clause.guard])]
    every = descendants(*parts)
    counts = Counter(node.name for node in every if isinstance(node, nodes.Bind | nodes.Name | nodes.Pin))
    bound = list(dict.fromkeys(node.name for node in every if isinstance(node, nodes.Bind)))

    def erased(node: nodes.Node) -> nodes.Node:
        if isinstance(node, nodes.Bind | nodes.Name | nodes.Pin) and node.name in bound:
            return type(node)(0, str(bound.index(node.name))) if counts[node.name] > 1 else nodes.Wildcard(0)
        return replace(rewrite_children(node, erased), span=0)

    return [erased(part) for part in parts]
