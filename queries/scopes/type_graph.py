"""Which declaration a type's name means, and which declarations refer to one another."""

from cache import Database, query
from cache.record import Record
from queries.graphs import cycles
from queries.ids import ModuleId
from queries.modules.scope_order import unqualified_scopes
from queries.scopes.names import Scope
from queries.scopes.signature import type_declaration, type_names
from queries.syntax import nodes
from queries.syntax.written_types import type_descendants

TypeId = tuple[ModuleId, str]


@query
def type_index(db: Database, module: ModuleId) -> dict[str, None]:
    """`type_names` as a set. It is a dict because a stored result must have a fixed order."""
    return dict.fromkeys(type_names(db, module))


def type_owners(scope: Scope, written: nodes.NamedType) -> list[ModuleId]:
    """The nearest modules that declare this name."""
    db, home = scope.db, scope.home(written.mark)
    prefix, _, name = written.name.rpartition(".")
    if prefix:
        module = scope.find_module(nodes.ModuleName(0, prefix, written.mark))
        return [module] if module and name in type_index(db, module) else []
    for outer in unqualified_scopes(home.module, home.imports()):
        if owners := [module for module in outer.modules_admitting(name, None) if name in type_index(db, module)]:
            return sorted(owners)
    return []


@query
def type_references(db: Database, module: ModuleId, name: str) -> tuple[TypeId, ...]:
    """The other declarations that this one names."""
    declaration = type_declaration(db, module, name)
    if declaration is None:
        return ()
    scope = Scope(db, module, item=declaration.item)
    named = (part for part in type_descendants(declaration.body) if isinstance(part, nodes.NamedType))
    found = {(owner, part.name.rpartition(".")[2]) for part in named for owner in type_owners(scope, part)}
    return tuple(sorted(found - {(module, name)}))


@query
def type_dependencies(db: Database, module: ModuleId) -> tuple[ModuleId, ...]:
    """The other modules whose types are named in this one's type declarations."""
    named = {owner for name in type_names(db, module) for owner, _ in type_references(db, module, name)}
    return tuple(sorted(named - {module}))


def _search_modules(db: Database, module: ModuleId) -> tuple[ModuleId, ...]:
    edges: dict[ModuleId, tuple[ModuleId, ...]] = {}
    pending = [module]
    for found in pending:
        if found not in edges:
            edges[found] = type_dependencies(db, found)
            pending += edges[found]
    return next((tuple(sorted(cycle)) for cycle in cycles(edges) if module in cycle), (module,))


@query(on_cycle=_search_modules)
def type_module_group(db: Database, module: ModuleId) -> tuple[ModuleId, ...]:
    """The module's strongly connected component under `type_dependencies`. It is searched for only on a cycle."""
    groups = (type_module_group(db, other) for other in type_dependencies(db, module))
    return next((group for group in groups if module in group), (module,))


class TypeCycles(Record, frozen=True):
    groups: tuple[tuple[TypeId, ...], ...]
    numbers: dict[ModuleId, dict[str, int]]  # The index in `groups`, for each declaration that is in one.


@query
def type_cycles(db: Database, modules: tuple[ModuleId, ...]) -> TypeCycles:
    edges = {(module, name): type_references(db, module, name) for module in modules for name in type_names(db, module)}
    groups = tuple(sorted(tuple(sorted(cycle)) for cycle in cycles(edges)))
    numbers: dict[ModuleId, dict[str, int]] = {module: {} for module in modules}
    for number, group in enumerate(groups):
        for module, name in group:
            numbers[module][name] = number
    return TypeCycles(groups, numbers)


def group_members(db: Database, module: ModuleId, name: str) -> tuple[TypeId, ...]:
    """This declaration and those that are mutually recursive with it, in order."""
    if not type_references(db, module, name):
        return ((module, name),)
    found = type_cycles(db, type_module_group(db, module))
    number = found.numbers[module].get(name)
    return ((module, name),) if number is None else found.groups[number]


@query
def recursive_group(db: Database, module: ModuleId, name: str) -> tuple[TypeId, int]:
    """The first of the `group_members`, and their number. To store them all for each member would be quadratic."""
    members = group_members(db, module, name)
    return members[0], len(members)
