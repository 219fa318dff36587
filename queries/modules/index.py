"""Which modules exist, and where."""

from cache import Database, query
from queries.ids import SCRIPT, ModuleId, in_library, library_module, module_name, user_module
from queries.inputs import settings, source_files
from queries.library import ALL_LIBRARY_MODULES, LIBRARY_MODULES
from queries.syntax import nodes
from queries.syntax.files import file_modules


def module_key(module: ModuleId) -> str:
    return module.replace("_", "").lower().replace(".", "/")


def path_key(file: str) -> str:
    return file.partition("/")[2].rpartition(".")[0].replace("_", "").lower()


def matches_path(module: ModuleId, file: str) -> bool:
    return module_key(module) == path_key(file)


@query
def files_by_key(db: Database) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for file in source_files(db):
        found[path_key(file)] = (*found.get(path_key(file), ()), file)
    return found


@query
def declared_modules(db: Database, file: str) -> tuple[ModuleId, ...]:
    names = [user_module(module.name) for module in file_modules(db, file) if module.name]
    return tuple(dict.fromkeys([SCRIPT, *names] if settings(db).script else names))


@query
def module_index(db: Database) -> dict[ModuleId, str]:
    """The file of each of the user's modules. Of two files that claim a name, the one named after it wins."""
    index: dict[ModuleId, str] = {}
    for file in source_files(db):
        for module in declared_modules(db, file):
            if module not in index or (matches_path(module, file) and not matches_path(module, index[module])):
                index[module] = file
    return index


@query
def module_file(db: Database, module: ModuleId) -> str:
    """Empty if there is no such module."""
    if in_library(module):
        return ALL_LIBRARY_MODULES.get(module_name(module), "")
    if not settings(db).script:
        # Every edit marks the readers of the index, so only a missing or misplaced module may consult it.
        for file in files_by_key(db).get(module_key(module), ()):
            if module in declared_modules(db, file):
                return file
        if module in LIBRARY_MODULES:
            return ""
    return module_index(db).get(module, "")


def find_module(db: Database, from_module: ModuleId, full_name: str) -> ModuleId | None:
    if full_name.startswith(nodes.OWN_MODULE):
        if full_name == nodes.OWN_MODULE:
            return from_module
        full_name = module_name(from_module) + full_name.removeprefix(nodes.OWN_MODULE)
    if not in_library(from_module) and module_file(db, user_module(full_name)):
        return user_module(full_name)
    visible = ALL_LIBRARY_MODULES if in_library(from_module) else LIBRARY_MODULES
    return library_module(full_name) if full_name in visible else None


@query
def written_items(db: Database, module: ModuleId) -> tuple[nodes.Item, ...]:
    file, name = module_file(db, module), module_name(module)
    found = [written.items for written in file_modules(db, file) if written.name == name] if file else []
    return sum(found[:1] if name else found, ())
