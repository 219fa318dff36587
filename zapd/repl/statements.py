"""A statement as a function, which takes the bindings that it mentions and gives those that it makes.

{a, b} = split(text)        defp entry(text) do
                              _last = {a, b} = split(text)
                              {:bindings, _last, a, b}
                            end
"""

from collections.abc import Mapping
from typing import Final

from msgspec.structs import replace

from queries.hir.patterns import bound_names
from queries.scopes.snippets import Snippet
from queries.syntax import nodes
from queries.syntax.trees import descendants
from queries.types.build import atom
from queries.types.graph import Type

LAST_VALUE: Final = "_last"
_TAG: Final = "the bindings"  # No failure that a `?` returns can start with this atom.


def mentions(statement: nodes.Statement) -> list[nodes.Name | nodes.Pin]:
    return [node for node in descendants(statement) if isinstance(node, nodes.Name | nodes.Pin)]


def names_bound(statement: nodes.Statement) -> list[str]:
    own = bound_names(statement.pattern) if isinstance(statement, nodes.Assign) else []
    return list(dict.fromkeys([LAST_VALUE, *own]))


def entry_function(name: str, statement: nodes.Statement, given: Mapping[str, Type]) -> Snippet:
    span, last = statement.span, nodes.Bind(statement.span, LAST_VALUE)
    if isinstance(statement, nodes.Assign):
        binding = replace(statement, pattern=nodes.BothPattern(span, last, statement.pattern))
    else:
        binding = nodes.Assign(span, last, None, nodes.Block(span, (statement,)))
    result = nodes.Tuple(span, (nodes.Atom(span, _TAG), *(nodes.Name(span, each) for each in names_bound(statement))))
    parameters = tuple(nodes.Parameter(span, nodes.Bind(span, each), None) for each in given)
    clause = nodes.Clause(span, "defp", name, span, parameters, None, None, nodes.Block(span, (binding, result)), name)
    return Snippet(clause, tuple(given.values()))


def types_bound(result: Type) -> tuple[Type, ...]:
    """In the order of `names_bound`. There are none if the statement never ends."""
    return next((member.children[1:] for member in result.members if member.children[:1] == (atom(_TAG),)), ())
