"""Lexical scopes, computed from syntax alone.

The checker's resolution is preferred. This is the fallback in macros and quotes, which are never checked,
in calls that fail, and for names that are still to be typed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace

from queries.places import Span
from queries.syntax import nodes
from queries.syntax.trees import children, descendants


@dataclass(frozen=True, slots=True)
class Visible:
    variables: Mapping[str, Span] = field(default_factory=dict)
    functions: tuple[tuple[nodes.Clause, ...], ...] = ()  # For each block that has some, innermost first.
    directives: tuple[nodes.Directive, ...] = ()
    type_variables: Mapping[str, Span] = field(default_factory=dict)
    macro_site: Visible | None = None  # The enclosing macro's definition scope, which its quotes see.
    quote_site: Visible | None = None  # The scope outside the enclosing quote, for `unquote`.

    def binding(self, patterns: Iterable[nodes.Node]) -> Visible:
        """A name used twice among the patterns is bound where it comes first."""
        binds = sorted((node.span, node.name) for node in descendants(*patterns) if isinstance(node, nodes.Bind))
        return replace(self, variables={**self.variables, **{name: span for span, name in reversed(binds)}})

    def naming(self, types: Iterable[nodes.Node | None]) -> Visible:
        named = (node for node in descendants(*filter(None, types)) if isinstance(node, nodes.NamedType))
        lower = sorted((node.span, node.name) for node in named if not is_module_or_alias(node.name))
        return replace(self, type_variables={name: span for span, name in reversed(lower)} | dict(self.type_variables))


Visit = tuple[nodes.Node, Visible]


def is_module_or_alias(name: str) -> bool:
    return name[0].isupper() or name.startswith(nodes.OWN_MODULE)


def visits(item: nodes.Node) -> list[Visit]:
    """Every node, parents first, with what is visible at it."""
    found: list[Visit] = []
    pending: list[Visit] = [(item, Visible())]
    while pending:
        node, visible = visit = pending.pop()
        found.append(visit)
        pending += reversed(list(_inside(node, visible, found)))
    return found


def _each(parts: Iterable[nodes.Node | None], visible: Visible) -> Iterator[Visit]:
    return ((part, visible) for part in parts if part is not None)


def _pattern(node: nodes.Node, before: Visible, after: Visible, found: list[Visit]) -> Iterator[Visit]:
    """A pattern's variables resolve to its own bindings, but its pins and keys resolve in the outer scope.

    A segment's size is the pattern's own variable if that is bound further left.
    """
    if isinstance(node, nodes.Bind):
        yield node, after
    elif isinstance(node, nodes.Segment):
        found.append((node, before))
        yield from _pattern(node.value, before, after, found)
        is_own = isinstance(node.size, nodes.Name) and after.variables.get(node.size.name, node.span) < node.span
        yield from _each([node.size], after if is_own else before)
    elif isinstance(node, nodes.Pattern | nodes.FieldPattern) and not isinstance(node, nodes.Expr):
        found.append((node, before))
        for part in children(node):
            yield from _pattern(part, before, after, found)
    else:
        yield node, before


def _function(
    node: nodes.Clause | nodes.LambdaClause, outer: Visible, found: list[Visit], *rest: nodes.Node | None
) -> Iterator[Visit]:
    """A default sees the parameters before it. `rest` is the result type and the bounds."""
    patterns = [parameter.pattern for parameter in node.parameters]
    inner = outer.binding(patterns)
    for index, parameter in enumerate(node.parameters):
        yield from _pattern(parameter.pattern, outer, inner, found)
        if parameter.default:
            yield parameter.default, outer.binding(patterns[:index])
    yield from _each([*(parameter.annotation for parameter in node.parameters), *rest, node.guard, node.body], inner)


def _sequence(parts: Iterable[nodes.Node], visible: Visible) -> Iterator[Visit]:
    for part in parts:
        yield part, visible
        if isinstance(part, nodes.Assign | nodes.Step):
            visible = visible.binding([part.pattern])
        elif isinstance(part, nodes.Directive):
            visible = replace(visible, directives=(*visible.directives, part))


def _inside(node: nodes.Node, visible: Visible, found: list[Visit]) -> Iterator[Visit]:
    match node:
        case nodes.Clause(_, keyword, _, _, parameters, result):
            types = [*(parameter.annotation for parameter in parameters), result, *node.bounds]
            outer = replace(visible, macro_site=visible) if keyword == "defmacro" else visible
            yield from _function(node, outer.naming(types), found, result, *node.bounds)
        case nodes.Implementation(_, protocol, target, bounds):
            yield from _each(children(node), visible.naming([target]).naming([protocol, *bounds]))
        case nodes.StructDeclaration():
            yield from _each(children(node), visible.naming(node.parameters))
        case nodes.LambdaClause():
            yield from _function(node, visible, found)
        case nodes.Block(_, statements):
            if local := tuple(statement for statement in statements if isinstance(statement, nodes.Clause)):
                visible = replace(visible, functions=(local, *visible.functions))
            yield from _sequence(statements, visible)
        case nodes.Assign(_, pattern, annotation, value) | nodes.Step(_, pattern, annotation, value):
            inner = visible.binding([pattern])
            yield from _pattern(pattern, visible, inner, found)
            yield from _each([annotation, value], visible)
            yield from _each([node.guard] if isinstance(node, nodes.Step) else (), inner)
        case nodes.Arm(_, pattern, annotation, guard, body):
            inner = visible.binding([pattern])
            yield from _pattern(pattern, visible, inner, found)
            yield from _each([annotation, guard, body], inner)
        case nodes.With(_, steps, body, arms):
            yield from _sequence([*steps, body], visible)
            yield from _each(arms or (), visible)
        case nodes.For(_, items, body):
            yield from _sequence([*items, body], visible)
        case nodes.Quote(_, body):
            yield body, replace(visible.macro_site or Visible(), quote_site=visible)
        case nodes.Unquote(_, value):
            yield value, visible.quote_site or visible
        case nodes.TypeDeclaration(_, _, name_span, names, body):
            yield body, replace(visible, type_variables=dict.fromkeys(names, name_span))
        case _:
            yield from _each(children(node), visible)
