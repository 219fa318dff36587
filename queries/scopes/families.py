"""The overloads that a module has under one name and arity, and the clauses of each."""

from collections.abc import Sequence

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, library_module
from queries.scopes.bounds import SELF
from queries.scopes.names import Scope
from queries.scopes.overloads import Group, Renaming, group_family
from queries.scopes.signature import named_heads
from queries.scopes.snippets import is_snippet, snippet
from queries.scopes.structs import fields_by_name
from queries.scopes.variance import struct_type
from queries.syntax import nodes
from queries.syntax.desugar import CONSTANT_SIGIL, REGEX_SIGIL, at_arity
from queries.types.build import NEVER
from queries.types.constraints import Constraint
from queries.types.graph import Type


class FunctionId(Record, frozen=True, order=True):
    """One overload of a module's family. A constant is the function `@name/0`, and a field's default `%field/0`."""

    module: ModuleId
    name: str
    arity: int
    overload: int
    owner: str = ""  # The item of the implementation that holds it.


def is_constant(function: FunctionId) -> bool:
    return function.name.startswith(CONSTANT_SIGIL)


def is_regex(function: FunctionId) -> bool:
    """Whether it is the constant that a regex literal stands for. Every module has one for each spelling."""
    return function.name.startswith(REGEX_SIGIL)


class Overload(Record, frozen=True):
    """`result` is None when no clause has a return type. `heads` has the patterns of those with no refinement.

    Where `def` and `defp` clauses mix, there are two: all the clauses for use `inside` the module, and the
    `public` ones alone for use by qualified name or import.
    """

    id: FunctionId
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    inside: bool
    public: bool
    heads: tuple[tuple[nodes.Pattern, ...], ...]
    members: tuple[tuple[str, Renaming], ...]  # The item of each clause.
    partly_inferred: bool = False  # Some clauses have a return type, and some have none.
    guarded_heads: tuple[tuple[nodes.Pattern, ...], ...] = ()
    bounds: tuple[Constraint, ...] = ()
    is_protocol_function: bool = False  # Its first bound is then its own protocol's, and its clauses are the default.
    has_body: bool = True
    implements: FunctionId | None = None
    symbol: str = ""  # The C function, if it is an `extern`.

    @property
    def item(self) -> str:
        return self.members[-1][0] if self.members else ""


class Family(Record, frozen=True):
    overloads: tuple[Overload, ...]
    diagnostics: tuple[Diagnostic, ...] = ()


@query
def family(db: Database, module: ModuleId, name: str, arity: int) -> Family:
    if name.startswith("%"):
        field = fields_by_name(db, module).get(name[1:])
        if field is None or not field.has_default:
            return Family(())
        variables = tuple(parameter.label for parameter in (struct_type(db, module) or NEVER).children)
        return Family((Overload(FunctionId(module, name, 0, 0), variables, (), field.type, True, True, ((),), ()),))
    if name.startswith(REGEX_SIGIL):
        regex = struct_type(db, library_module("Regex"))
        return Family((Overload(FunctionId(module, name, 0, 0), (), (), regex, True, False, ((),), ()),))
    if is_snippet(name) and (own := snippet(db, module, name)):
        return Family((Overload(FunctionId(module, name, arity, 0), (), own.parameters, None, False, False, (), ()),))
    clauses = named_heads(db, module, name)
    if not clauses:
        return Family(())
    scope = Scope(db, module)
    overloads: list[Overload] = []
    for group in group_family(scope, clauses, arity):
        exported = [member for member in group.members if clauses[member[0]].keyword == "def"]
        function = FunctionId(module, name, arity, len(overloads))
        overloads.append(overload_of_group(function, group, clauses, group.members, True, exported == group.members))
        if exported and exported != group.members:
            function = FunctionId(module, name, arity, len(overloads))
            overloads.append(overload_of_group(function, group, clauses, exported, False, True))
    return Family(tuple(overloads), tuple(scope.diagnostics))


def overload_of_group(
    function: FunctionId,
    group: Group,
    clauses: Sequence[nodes.Clause],
    members: list[tuple[int, Renaming]],
    inside: bool,
    public: bool,
) -> Overload:
    own = [at_arity(clauses[index], function.arity) for index, _ in members]
    heads, guarded = (
        tuple(tuple(p.pattern for p in clause.parameters) for clause in own if (clause.guard is None) == unguarded)
        for unguarded in (True, False)
    )
    has_own_bound = bool(group.bounds) and (group.bounds[0].subject, group.bounds[0].protocol) == (
        SELF,
        function.module,
    )
    if is_protocol_function := has_own_bound and public and not own[0].is_short_form:
        heads = ((nodes.Wildcard(0),) * function.arity,)  # It panics where no clause matches, and never falls back.
    return Overload(
        function,
        group.type_variables,
        group.parameters,
        group.result,
        inside,
        public,
        heads,
        tuple((clauses[index].item, renaming) for index, renaming in members),
        group.result is not None and not is_protocol_function and any(clause.result is None for clause in own),
        guarded,
        group.bounds,
        is_protocol_function,
        any(clause.has_body for clause in own),
        symbol=own[0].symbol,
    )
