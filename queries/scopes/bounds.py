"""From the bounds that are written after `where` to constraints."""

from collections.abc import Iterable

from cache import Database, query
from queries.ids import ModuleId, module_name
from queries.macros.items import has_failed_call
from queries.scopes.annotations import resolve_type
from queries.scopes.names import Scope
from queries.scopes.signature import protocol_declaration
from queries.syntax import nodes
from queries.types.build import variable
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type

SELF = variable(nodes.SELF)


def protocol_parameters(db: Database, protocol: ModuleId) -> tuple[str, ...]:
    declaration = protocol_declaration(db, protocol)
    return tuple(parameter.name for parameter in declaration.parameters) if declaration else ()


def own_constraint(db: Database, protocol: ModuleId) -> Constraint:
    """`Self: Protocol(parameters)`, which each of its functions has."""
    return Constraint(SELF, protocol, tuple(map(variable, protocol_parameters(db, protocol))))


def resolve_protocol(scope: Scope, written: nodes.NamedType, subject: Type) -> Constraint | None:
    """None once a mistake has been reported."""
    name = nodes.ModuleName(written.span, written.name, written.mark)
    if scope.find_module(name) is None and not resolve_type(scope.quiet(), written).erroneous:
        scope.error("invalid-type", f"`{written.name}` is a type, and a protocol is wanted here", written.span)
        return None
    protocol = scope.require_module(name)
    if protocol is None:
        return None
    if protocol_declaration(scope.db, protocol) is None:
        if not has_failed_call(scope.db, protocol):
            hint = "a protocol is declared with `defprotocol`"
            scope.error("invalid-type", f"`{module_name(protocol)}` is not a protocol", written.span, hint=hint)
        return None
    count = len(protocol_parameters(scope.db, protocol))
    if len(written.arguments) != count:
        message = (
            f"`{written.name}` takes {count} type argument{'s' * (count != 1)}, and is given {len(written.arguments)}"
        )
        scope.error("invalid-type", message, written.span)
        return None
    return Constraint(subject, protocol, tuple([resolve_type(scope, argument) for argument in written.arguments]))


def resolve_bounds(scope: Scope, written: Iterable[nodes.Bound]) -> tuple[Constraint, ...] | None:
    """None if any of them is faulty."""
    found = []
    for bound in written:
        subject = resolve_type(scope, bound.variable)
        if subject.kind != Kind.VARIABLE and not subject.erroneous:
            message = f"only a type variable can have a bound, and `{bound.variable.name}` is a type"
            scope.error("invalid-type", message, bound.variable.span)
        constraint = resolve_protocol(scope, bound.protocol, subject)
        found.append(constraint if subject.kind == Kind.VARIABLE else None)
    return None if None in found else tuple(dict.fromkeys(filter(None, found)))


def read_requirements(scope: Scope) -> tuple[Constraint, ...]:
    """The bounds of the `defprotocol` line."""
    declaration = protocol_declaration(scope.db, scope.module)
    if declaration is None:
        return ()
    scope.item, known = declaration.item, {nodes.SELF, *protocol_parameters(scope.db, scope.module)}
    found = []
    for bound in declaration.bounds:
        for constraint in resolve_bounds(scope, [bound]) or ():
            if unknown := sorted({name for held in constraint.types for name in held.variables} - known):
                hint = "a protocol's bounds may name only `Self` and its parameters"
                scope.error("unknown-type", f"there is no type `{unknown[0]}`", bound.span, hint=hint)
            else:
                found.append(constraint)
    return tuple(found)


@query
def requirements(db: Database, protocol: ModuleId) -> tuple[Constraint, ...]:
    return read_requirements(Scope(db, protocol))


def required_by(db: Database, constraint: Constraint) -> list[Constraint]:
    names = (nodes.SELF, *protocol_parameters(db, constraint.protocol))
    return [each.substituted(dict(zip(names, constraint.types))) for each in requirements(db, constraint.protocol)]


def implied_by(db: Database, constraints: Iterable[Constraint]) -> tuple[Constraint, ...]:
    """The constraints, and all that their protocols require. A type has each protocol with one set of arguments."""
    found: dict[tuple[Type, ModuleId], Constraint] = {}
    pending = list(constraints)
    for constraint in pending:
        if (constraint.subject, constraint.protocol) not in found and constraint.subject.kind == Kind.VARIABLE:
            found[constraint.subject, constraint.protocol] = constraint
            pending += required_by(db, constraint)
    return tuple(found.values())
