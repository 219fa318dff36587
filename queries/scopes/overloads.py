"""Sorting the clauses of one family, in a module or in a block, into overloads."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, permutations
from string import ascii_lowercase
from typing import Any

from msgspec.structs import astuple, replace

from queries.scopes.annotations import resolve_type
from queries.scopes.bounds import own_constraint, resolve_bounds
from queries.scopes.names import Scope
from queries.scopes.parameters import can_match, implied_type
from queries.spelling import suggestion
from queries.syntax import nodes
from queries.syntax.desugar import arities
from queries.types.build import ERROR, NEVER, STRING, list_of, substitute, variable
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import Type
from queries.types.relations import is_subtype, widest

Renaming = tuple[tuple[str, str], ...]
_MOST_PERMUTED = 5
COHERENCE_HINT = "among clauses with the same parameter types, one return type must include the others"


@dataclass(slots=True)
class Group:
    """Each member is the index of a clause, and what its type variables are called in the overload."""

    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    members: list[tuple[int, Renaming]]
    bounds: tuple[Constraint, ...] = ()


# What tells overloads apart.
_Key = tuple[tuple[Type, ...], frozenset[Constraint]]


def all_arities(named: Iterable[nodes.Clause]) -> list[int]:
    return list(dict.fromkeys(arity for clause in named for arity in reversed(arities(clause))))


def group_family(scope: Scope, named: Sequence[nodes.Clause], arity: int, outer: Collection[str] = ()) -> list[Group]:
    """The overloads of one arity among the clauses of one name, which its members index.

    A member that has more parameters stands for its short form. `outer` has the type variables of the functions
    around a local family.
    """
    groups = _written_groups(scope, named, arity, outer)
    if not any(clause.parameters and clause.parameters[-1].default for clause in named):
        return groups
    for clause in (named[index] for group in groups for index, _ in group.members[1:]):
        if clause.parameters and (default := clause.parameters[-1].default):
            scope.item = clause.item or scope.item
            scope.error("syntax", "only the first clause of an overload may have defaults", default.span)
    for longer in sorted({len(clause.parameters) for clause in named if arity in arities(clause)} - {arity}):
        for full in _written_groups(scope.quiet(), named, longer, outer):
            if arity in arities(named[full.members[0][0]]):
                short = Group(full.type_variables, full.parameters[:arity], full.result, full.members[:1], full.bounds)
                _add_short_form(scope, named, groups, short, outer)
    return groups


def _add_short_form(
    scope: Scope, named: Sequence[nodes.Clause], groups: list[Group], short: Group, outer: Collection[str]
) -> None:
    known = {(g.parameters, frozenset(g.bounds)): g for g in groups}
    twin, _ = _equivalent_group(known, (short.parameters, frozenset(short.bounds)), outer) or (None, ())
    if twin is None:
        groups.append(short)
        return
    clause = named[max(twin.members[0][0], short.members[0][0])]
    scope.item = clause.item or scope.item
    message = f"`{clause.name}/{len(short.parameters)}` is defined twice for these types, once by a default argument"
    scope.error("duplicate-definition", message, clause.name_span, hint="drop the default, or the other clause")


def _written_groups(scope: Scope, named: Sequence[nodes.Clause], arity: int, outer: Collection[str]) -> list[Group]:
    positions = [index for index, clause in enumerate(named) if len(clause.parameters) == arity]
    groups = _group_clauses(scope, [named[index] for index in positions], outer) if positions else []
    for group in groups if len(positions) < len(named) else ():
        group.members = [(positions[index], renaming) for index, renaming in group.members]
    return groups


def _group_clauses(scope: Scope, clauses: Sequence[nodes.Clause], outer: Collection[str]) -> list[Group]:
    written: list[list[Type | None]] = []
    bounds = []
    for clause in clauses:
        scope.item = clause.item or scope.item
        annotations = (*(parameter.annotation for parameter in clause.parameters), clause.result)
        written.append([None if annotation is None else resolve_type(scope, annotation) for annotation in annotations])
        own = resolve_bounds(scope, clause.bounds) if clause.bounds else ()
        if own is None:  # Without its bounds, the body and the calls would have errors that are not theirs.
            names = dict.fromkeys((bound.variable.name for bound in clause.bounds), ERROR)
            written[-1] = [held and substitute(held, names) for held in written[-1]]
        bounds.append((*_self_bound(scope, clause, written[-1]), *(own or ())))
    mentioned = (*(t for row in written for t in row if t), *(t for row in bounds for each in row for t in each.types))
    fresh = _fresh_variables({name for t in mentioned for name in t.variables}.union(outer))
    columns = [_parameter_types_at(scope, clauses, written, at, fresh) for at in range(len(clauses[0].parameters))]
    groups: dict[_Key, Group] = {}
    for index, own in enumerate(bounds):
        key = tuple([column[index] for column in columns]), frozenset(own)
        group, renaming = _equivalent_group(groups, key, outer) or (Group((), key[0], None, [], own), ())
        if not group.members:
            groups[key] = group
        group.members.append((index, renaming))
    for group in groups.values():
        _join_results(scope, group, clauses, [row[-1] for row in written])
        _check_subjects(scope, group, clauses[group.members[0][0]], outer)
        types = (*group.parameters, group.result or NEVER, *(t for each in group.bounds for t in each.types))
        group.type_variables = _variables(types, outer)
    return list(groups.values())


def _self_bound(scope: Scope, clause: nodes.Clause, written: list[Type | None]) -> tuple[Constraint, ...]:
    """In a protocol, a header that mentions `Self` is bounded by it. A `def` of that kind writes every type."""
    has_self = any(held and nodes.SELF in held.variables for held in written)
    if clause.has_body and not has_self:
        return ()
    if not has_self and not any(held and held.erroneous for held in written):
        hint = "give it a body, or a parameter of the type `Self`"
        scope.error("invalid-type", "a function with no body must mention `Self`", clause.name_span, hint=hint)
    if not clause.item or clause.owner or not has_self:
        return ()
    if clause.keyword == "def" and None in written:
        at = written.index(None)
        span = clause.parameters[at].span if at < len(clause.parameters) else clause.name_span
        what = "this parameter's type" if at < len(clause.parameters) else "its return type"
        scope.error("needs-annotation", f"a protocol's function must have {what} written", span)
        written[:] = [held or ERROR for held in written]
    return (own_constraint(scope.db, scope.module),)


def _check_subjects(scope: Scope, group: Group, clause: nodes.Clause, outer: Collection[str]) -> None:
    """A bound on a variable that stands nowhere else is most likely on a misspelt one."""
    fixed = (*group.parameters, group.result or NEVER, *(t for each in group.bounds for t in each.arguments))
    known = {name for held in fixed for name in held.variables}.union(outer)
    for bound in clause.bounds if group.bounds and not any(held.erroneous for held in fixed) else ():
        if bound.variable.name not in known:
            scope.item = clause.item or scope.item
            message = f"the type variable `{bound.variable.name}` is not in this function's header"
            scope.error("unknown-type", message, bound.variable.span, suggestion(bound.variable.name, sorted(known)))
            group.bounds = tuple(each for each in group.bounds if each.subject.label != bound.variable.name)


def renamed(tree: Any, renaming: Renaming) -> Any:
    """A clause, or a part of one, with its type variables renamed."""
    if not renaming:
        return tree
    if isinstance(tree, nodes.NamedType) and not tree.arguments:
        return replace(tree, name=dict(renaming).get(tree.name, tree.name))
    if isinstance(tree, nodes.Node):
        return type(tree)(*renamed(astuple(tree), renaming))
    return tuple(renamed(part, renaming) for part in tree) if isinstance(tree, tuple) else tree


def _variables(types: Sequence[Type], outer: Collection[str]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for t in types for name in sorted(t.variables) if name not in outer))


def _fresh_variables(taken: set[str]) -> Iterator[Type]:
    names = (f"{letter}{lap or ''}" for lap in count() for letter in ascii_lowercase)
    return (variable(name) for name in names if name not in taken)


def _parameter_types_at(
    scope: Scope, clauses: Sequence[nodes.Clause], written: list[list[Type | None]], at: int, fresh: Iterator[Type]
) -> list[Type]:
    column = [row[at] for row in written]
    if None not in column:
        return [annotated for annotated in column if annotated]
    agreed = {annotated for annotated in column if annotated}
    if not agreed and clauses[0].item and (clauses[0].name, len(clauses[0].parameters)) == ("main", 1):
        agreed = {list_of(STRING)}
    patterns = [clause.parameters[at].pattern for clause in clauses]
    pairs = list(zip(column, patterns, strict=True))
    if len(agreed) == 1:
        (only,) = agreed
        pairs = [(own or (only if can_match(scope, pattern, only) else None), pattern) for own, pattern in pairs]
    shared = implied_type(scope, [pattern for own, pattern in pairs if own is None], fresh)
    return [own or shared for own, _ in pairs]


def _equivalent_group(groups: dict[_Key, Group], key: _Key, outer: Collection[str]) -> tuple[Group, Renaming] | None:
    """The overload whose parameter types and bounds differ from these at most in what the variables are called."""
    if key in groups:
        return groups[key], ()
    own = _key_variables(key, outer)
    for other, group in groups.items() if own else ():
        names = _key_variables(other, outer)
        if len(names) == len(own):
            for order in permutations(names) if len(names) <= _MOST_PERMUTED else (names,):
                bindings = dict(zip(own, map(variable, order)))
                parameters = tuple(substitute(parameter, bindings) for parameter in key[0])
                if (parameters, frozenset(bound.substituted(bindings) for bound in key[1])) == other:
                    return group, tuple(zip(own, order))
    return None


def _key_variables(key: _Key, outer: Collection[str]) -> tuple[str, ...]:
    bounded = sorted((held for bound in key[1] for held in bound.types), key=lambda held: held.digest)
    return _variables((*key[0], *bounded), outer)


def renamed_type(generic: Type, renaming: Renaming) -> Type:
    return substitute(generic, {old: variable(new) for old, new in renaming}) if renaming else generic


def _join_results(scope: Scope, group: Group, clauses: Sequence[nodes.Clause], results: list[Type | None]) -> None:
    stated = [(clauses[i], renamed_type(result, renaming)) for i, renaming in group.members if (result := results[i])]
    distinct = list(dict.fromkeys(result for _, result in stated))
    if len(distinct) <= 1:
        group.result = distinct[0] if distinct else None
        return
    group.result = widest(distinct, scope.module)
    if group.result is None:
        group.result, so_far = ERROR, distinct[0]
        for clause, result in stated:
            if is_subtype(so_far, result, scope.module):
                so_far = result
            elif not is_subtype(result, so_far, scope.module):
                scope.item = clause.item or scope.item
                message = f"this clause returns {show_type(result)}, but an earlier one returns {show_type(so_far)}"
                scope.error("incoherent-fallback", message, (clause.result or clause).span, hint=COHERENCE_HINT)
                return
