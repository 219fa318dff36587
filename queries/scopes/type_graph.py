"""Which declaration a type's name means, and which declarations refer to one another."""

from cache import Database, query
from queries.graphs import cycles
from queries.ids import ModuleId
from queries.modules.scope_order import unqualified_scopes
from queries.scopes.names import Scope
from queries.scopes.signature import type_declaration, type_names
from queries.syntax import nodes
from queries.syntax.written_types import type_descendants

TypeId = tuple[ModuleId, str]


def type_owners(scope: Scope, written: nodes.NamedType) -> list[ModuleId]:
    """The nearest modules that declare this name."""
    db, home = scope.db, scope.home(written.mark)
    prefix, _, name = written.name.rpartition(".")
    if prefix:
        module = scope.find_module(nodes.ModuleName(0, prefix, written.mark))
        return [module] if module and name in type_names(db, module) else []
    for outer in unqualified_scopes(home.module, home.imports()):
        if owners := [module for module in outer.modules_admitting(name, None) if name in type_names(db, module)]:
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


def _search_group(db: Database, module: ModuleId, name: str) -> tuple[TypeId, ...]:
    edges: dict[TypeId, tuple[TypeId, ...]] = {}
    pending = [(module, name)]
    for declared in pending:
        if declared not in edges:
            edges[declared] = type_references(db, *declared)
            pending += edges[declared]
    return next((tuple(sorted(cycle)) for cycle in cycles(edges) if (module, name) in cycle), ((module, name),))


@query(on_cycle=_search_group)
def recursive_group(db: Database, module: ModuleId, name: str) -> tuple[TypeId, ...]:
    """This declaration and those that are mutually recursive with it. Only a cycle costs a search."""
    groups = (recursive_group(db, *other) for other in type_references(db, module, name))
    return next((group for group in groups if (module, name) in group), ((module, name),))
