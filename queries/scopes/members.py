"""The functions of an implementation: those that take their signatures from the protocol, and its private helpers."""

from collections.abc import Sequence
from itertools import count, permutations
from typing import NamedTuple

from cache import Database, query
from queries.ids import ModuleId, module_name
from queries.scopes.annotations import resolve_type
from queries.scopes.bounds import implied_by, protocol_parameters, resolve_bounds
from queries.scopes.families import Family, FunctionId, Overload, family, overload_of_group
from queries.scopes.implementations import Implementation, implementation_header
from queries.scopes.names import Scope
from queries.scopes.overloads import Renaming, group_family, renamed_type
from queries.scopes.parameters import can_match
from queries.scopes.signature import function_names, member_heads
from queries.spelling import suggestion
from queries.syntax import nodes
from queries.types.build import substitute, variable
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import Type
from queries.types.relations import is_equivalent

_MOST_PERMUTED = 5


class Expected(NamedTuple):
    """A protocol's function, as one implementation must write it."""

    function: FunctionId
    type_variables: tuple[str, ...]
    types: tuple[Type, ...]  # The parameters, then the result.
    bounds: tuple[Constraint, ...]


@query
def protocol_functions(db: Database, protocol: ModuleId) -> tuple[Overload, ...]:
    families = (family(db, protocol, name, arity) for name, arity in function_names(db, protocol))
    return tuple(found for each in families for found in each.overloads if found.is_protocol_function and found.public)


def own_variables(db: Database, function: Overload) -> list[str]:
    """Those of a protocol's function that the implementation does not fix."""
    fixed = (nodes.SELF, *protocol_parameters(db, function.id.module))
    return [name for name in function.type_variables if name not in fixed]


def expected_signature(db: Database, function: Overload, implementation: Implementation) -> Expected:
    """The function's own variables are renamed where the implementation has taken their names."""
    own, head = own_variables(db, function), implementation.head
    bindings = dict(zip((nodes.SELF, *protocol_parameters(db, head.protocol)), head.types))
    taken = {*implementation.variables, *own}
    for name in own:
        fresh = (candidate for number in count(1) if (candidate := f"{name}{number}") not in taken)
        bindings[name] = variable(next(fresh) if name in implementation.variables else name)
        taken.add(bindings[name].label)
    assert function.result is not None
    types = tuple(substitute(held, bindings) for held in (*function.parameters, function.result))
    bounds = tuple(bound.substituted(bindings) for bound in function.bounds[1:])
    return Expected(function.id, tuple(bindings[name].label for name in own), types, bounds)


@query
def member_family(db: Database, module: ModuleId, owner: str, name: str, arity: int) -> Family:
    """The variables and bounds of the implementation are not among those of its overloads."""
    implementation, heads = (
        implementation_header(db, module, owner).implementation,
        member_heads(db, module, owner, name),
    )
    if implementation is None or not heads:
        return Family(())
    scope, overloads = Scope(db, module), list[Overload]()
    helpers = [head for head in heads if head.keyword == "defp"]
    for group in group_family(scope, helpers, arity, implementation.variables):
        function = FunctionId(module, name, arity, len(overloads), owner)
        overloads.append(overload_of_group(function, group, helpers, group.members, True, False))
    declared = family(db, implementation.head.protocol, name, arity).overloads
    options = [
        expected_signature(db, each, implementation) for each in declared if each.is_protocol_function and each.public
    ]
    members: dict[Expected, list[tuple[str, Renaming]]] = {}
    for clause in heads:
        if clause.keyword == "def" and len(clause.parameters) == arity:
            scope.item = clause.item
            if found := _assign(scope, clause, options, implementation):
                members.setdefault(found[0], []).append((clause.item, found[1]))
    for (declared_id, variables, (*parameters, result), bounds), items in members.items():
        function = FunctionId(module, name, arity, len(overloads), owner)
        types = variables, tuple(parameters), result
        overloads.append(
            Overload(function, *types, False, False, (), tuple(items), bounds=bounds, implements=declared_id)
        )
    return Family(tuple(overloads), tuple(scope.diagnostics))


def _assign(
    scope: Scope, clause: nodes.Clause, options: Sequence[Expected], implementation: Implementation
) -> tuple[Expected, Renaming] | None:
    """The protocol's function that a clause implements, and what its type variables are called there."""
    protocol = implementation.head.protocol
    if not options:
        known = protocol_functions(scope.db, protocol)
        notes = tuple(f"it has {clause.name}/{each.id.arity}" for each in known if each.id.name == clause.name)
        message = f"the protocol `{module_name(protocol)}` has no function `{clause.name}/{len(clause.parameters)}`"
        notes = notes or suggestion(clause.name, (each.id.name for each in known))
        scope.error("unknown-name", message, clause.name_span, notes, "write a helper with `defp`")
        return None
    if default := clause.parameters and clause.parameters[-1].default:
        scope.error("syntax", "a default argument belongs in the protocol", default.span)
    annotations = [*(parameter.annotation for parameter in clause.parameters), clause.result]
    written = [resolve_type(scope, annotation) if annotation else None for annotation in annotations]
    bounds = resolve_bounds(scope, clause.bounds) or ()
    mentioned = (*filter(None, written), *(held for bound in bounds for held in bound.types))
    names = sorted({name for held in mentioned for name in held.variables} - {*implementation.variables})
    attempts = [(option, renaming) for option in options for renaming in _renamings(names, option.type_variables)]

    def differences(attempt: tuple[Expected, Renaming]) -> list[int]:
        pairs = enumerate(zip(written, attempt[0].types))
        return [
            at
            for at, (own, wanted) in pairs
            if own and not is_equivalent(renamed_type(own, attempt[1]), wanted, scope.module)
        ]

    def distance(attempt: tuple[Expected, Renaming]) -> tuple[int, int]:
        """Among overloads, the patterns choose where the written types do not."""
        pairs = zip(clause.parameters, attempt[0].types) if len(options) > 1 else ()
        return len(differences(attempt)), sum(not can_match(scope, own.pattern, held) for own, held in pairs)

    option, renaming = min(attempts, key=distance)
    for at in differences((option, renaming))[:1]:
        own, annotation = written[at], annotations[at]
        assert own is not None and annotation is not None
        message = f"the protocol has {show_type(option.types[at])} here, not {show_type(own)}"
        scope.error("type-mismatch", message, annotation.span, hint="a type that is left out comes from the protocol")
    granted = implied_by(scope.db, (*implementation.bounds, *option.bounds))
    bindings = {old: variable(new) for old, new in renaming}
    if any(bound.substituted(bindings) not in granted for bound in bounds):
        hint = "a condition on the whole implementation goes after its type"
        scope.error("type-mismatch", "the protocol's function has no such bound", clause.bounds[0].span, hint=hint)
    return option, renaming


def _renamings(written: list[str], own: tuple[str, ...]) -> list[Renaming]:
    """Keeping the names comes first."""
    orders = permutations(own, len(written)) if len(own) <= _MOST_PERMUTED else ()
    return [(), *(tuple(zip(written, order)) for order in orders)]


@query
def member_for(db: Database, module: ModuleId, owner: str, function: FunctionId) -> Overload | None:
    """What an implementation has for a function of its protocol."""
    overloads = member_family(db, module, owner, function.name, function.arity).overloads
    return next((found for found in overloads if found.implements == function), None)
