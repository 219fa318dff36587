"""The scopes outside any function: the module, its imports and the prelude."""

from collections.abc import Iterable

from cache import Database, query
from cache.record import Record
from queries.hir.chains import Candidate, Layer, Links, link_layers
from queries.hir.coverage import Coverage
from queries.hir.heads import covers
from queries.ids import ModuleId
from queries.modules.scope_order import IMPLEMENTATION_SCOPE, Imported, OuterScope, qualified_scopes, unqualified_scopes
from queries.protocols.conformance import Context
from queries.scopes.families import FunctionId, Overload, family
from queries.scopes.functions import overload
from queries.scopes.implementations import implementation_header
from queries.scopes.members import member_family
from queries.scopes.names import Scope
from queries.scopes.overloads import all_arities
from queries.scopes.parameters import can_match
from queries.scopes.signature import function_names, member_heads, named_heads, public_names
from queries.syntax.desugar import CONSTANT_SIGIL
from queries.types.graph import Type


class LookupScope(Record, frozen=True):
    """Where a name is looked up. `imports` has those made inside the function; the module's own are implied."""

    module: ModuleId
    imports: tuple[Imported, ...]
    qualified: bool
    owner: str = ""  # The implementation around the name.


@query
def module_imports(db: Database, module: ModuleId) -> tuple[Imported, ...]:
    return Scope(db, module).imports()


def outer_scopes(db: Database, lookup: LookupScope) -> list[OuterScope]:
    if lookup.qualified:
        return qualified_scopes(lookup.module)
    return unqualified_scopes(lookup.module, module_imports(db, lookup.module) + lookup.imports)


def _candidate(found: Overload) -> Candidate:
    signature = found.type_variables, found.parameters, found.result
    return Candidate(
        found.id, *signature, found.partly_inferred, found.bounds, found.is_protocol_function, found.symbol
    )


def candidates(db: Database, modules: Iterable[ModuleId], name: str, arity: int, inside: bool) -> tuple[Candidate, ...]:
    overloads = (found for module in modules for found in family(db, module, name, arity).overloads)
    return tuple([_candidate(found) for found in overloads if (found.inside if inside else found.public)])


def _implementation_layer(db: Database, lookup: LookupScope, name: str, arity: int) -> Layer:
    """The implementation's helpers, and the functions of its protocol."""
    own = implementation_header(db, lookup.module, lookup.owner).implementation
    helpers = (found for found in member_family(db, lookup.module, lookup.owner, name, arity).overloads if found.inside)
    declared = candidates(db, [own.head.protocol] if own else [], name, arity, False)
    return Layer(IMPLEMENTATION_SCOPE, (*map(_candidate, helpers), *(c for c in declared if c.is_protocol_function)))


@query
def layers(db: Database, lookup: LookupScope, name: str, arity: int) -> tuple[Layer, ...]:
    found = (
        Layer(s.title, candidates(db, s.modules_admitting(name, arity), name, arity, s.sees_private), s.is_last_resort)
        for s in outer_scopes(db, lookup)
    )
    own = [_implementation_layer(db, lookup, name, arity)] if lookup.owner else []
    return tuple([layer for layer in (*own, *found) if layer.candidates or not layer.is_last_resort])


@query
def fallback_chain(
    db: Database, lookup: LookupScope, name: str, arguments: tuple[Type, ...], context: Context, expected: Type | None
) -> Links:
    """`expected` is given only where it has a say in the type arguments."""

    def is_last(candidate: Candidate) -> bool:
        assert isinstance(candidate.function, FunctionId)
        found, owner = overload(db, candidate.function), candidate.function.module
        assert found is not None
        return covers(Coverage(db, owner), found.heads, arguments, Scope(db, owner, item=found.item))

    def may_match(candidate: Candidate, position: int, member: Type) -> bool:
        assert isinstance(candidate.function, FunctionId)
        found = overload(db, candidate.function)
        assert found is not None
        scope = Scope(db, candidate.function.module, item=found.item)
        return any(can_match(scope, head[position], member) for head in (*found.heads, *found.guarded_heads))

    return link_layers(db, layers(db, lookup, name, len(arguments)), arguments, context, expected, is_last, may_match)


def sources(db: Database, lookup: LookupScope) -> list[ModuleId]:
    return [source.module for scope in outer_scopes(db, lookup) for source in scope.sources]


@query
def name_arities(db: Database, lookup: LookupScope, name: str) -> tuple[int, ...]:
    written = {n for source in sources(db, lookup) for n in all_arities(named_heads(db, source, name))}
    if lookup.owner and (own := implementation_header(db, lookup.module, lookup.owner).implementation):
        written.update(all_arities(named_heads(db, own.head.protocol, name)))
        written.update(all_arities(member_heads(db, lookup.module, lookup.owner, name)))
    return tuple(n for n in sorted(written) if any(layer.candidates for layer in layers(db, lookup, name, n)))


def private_arities(db: Database, module: ModuleId, name: str) -> list[int]:
    return all_arities(head for head in named_heads(db, module, name) if head.keyword == "defp")


def visible_names(db: Database, lookup: LookupScope) -> list[str]:
    """For suggestions, so it does no harm that a name which an import filters out may be among them."""
    names = [name for source in sources(db, lookup) for name in public_names(db, source)]
    if not lookup.qualified:
        names += [name for name, _ in function_names(db, lookup.module)]
    return [name for name in names if name[0] != CONSTANT_SIGIL]
