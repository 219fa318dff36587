"""An index from names to the modules that declare them. It reads every module, so only error messages use it."""

from collections.abc import Callable, Iterable

from cache import Database, query
from queries.ids import ModuleId, PackageId
from queries.modules.index import modules_in_reach
from queries.scopes.signature import signature, type_names


@query
def public_functions(db: Database, module: ModuleId) -> tuple[str, ...]:
    heads = signature(db, module).heads
    return tuple(name for name in heads if any(head.keyword == "def" for head in heads[name]))


def _owners(
    db: Database, package: PackageId, names: Callable[[Database, ModuleId], Iterable[str]]
) -> dict[str, list[ModuleId]]:
    found: dict[str, list[ModuleId]] = {}
    for module in modules_in_reach(db, package):
        for name in names(db, module):
            found.setdefault(name, []).append(module)
    return found


@query
def function_owners_by_name(db: Database, package: PackageId) -> dict[str, list[ModuleId]]:
    return _owners(db, package, public_functions)


@query
def type_owners_by_name(db: Database, package: PackageId) -> dict[str, list[ModuleId]]:
    return _owners(db, package, type_names)
