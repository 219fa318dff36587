"""The declarations that a REPL holds, and which of them a new one replaces."""

from collections.abc import Iterable
from typing import NamedTuple

from msgspec.structs import replace

from queries.syntax import nodes
from queries.syntax.desugar import declared_name
from queries.syntax.doctests import comment_start
from queries.syntax.parser import Parsed
from queries.syntax.printer import show
from queries.syntax.trees import modules_of, rewrite_children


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
    if not isinstance(node, nodes.Clause) or node.guard:
        return False
    return all(isinstance(parameter.pattern, nodes.Bind | nodes.Wildcard) for parameter in node.parameters)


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
    """The names of variables do not count, nor does a type that only one of them writes."""
    for first, second in zip(one.parameters, other.parameters):
        if _shape(first.pattern) != _shape(second.pattern):
            return False
        if first.annotation and second.annotation and show(first.annotation) != show(second.annotation):
            return False
    return (one.guard and show(one.guard)) == (other.guard and show(other.guard))


def _shape(node: nodes.Node) -> nodes.Node:
    return nodes.Wildcard(0) if isinstance(node, nodes.Bind) else replace(rewrite_children(node, _shape), span=0)
