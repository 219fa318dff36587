"""Which modules exist, and where."""

from cache import Database, firewall_query, query
from queries.ids import (
    LIBRARY,
    ROOT_PACKAGE,
    SCRIPT,
    ModuleId,
    PackageId,
    in_library,
    in_root_package,
    library_module,
    module_id,
    module_in_file,
    module_name,
    package_of,
    package_of_file,
)
from queries.inputs import direct_dependencies, is_script, package_files
from queries.library import ALL_LIBRARY_MODULES, LIBRARY_MODULES
from queries.syntax import nodes
from queries.syntax.files import file_modules, source_text
from queries.syntax.sections import only_module_name


def module_key(module: ModuleId) -> str:
    return module_name(module).replace("_", "").lower().replace(".", "/")


def path_key(file: str) -> str:
    return file.partition("/")[2].rpartition(".")[0].replace("_", "").lower()


def matches_path(module: ModuleId, file: str) -> bool:
    return module_key(module) == path_key(file)


@query
def files_by_key(db: Database, package: PackageId) -> dict[str, tuple[str, ...]]:
    found: dict[str, tuple[str, ...]] = {}
    for file in package_files(db, package):
        found[path_key(file)] = (*found.get(path_key(file), ()), file)
    return found


@firewall_query
def only_module(db: Database, file: str) -> str | None:
    """Every user of a module depends on this, and a keystroke should not make them all be verified."""
    return only_module_name(source_text(db, file))


@query
def declared_modules(db: Database, file: str) -> tuple[ModuleId, ...]:
    """It seldom parses the file, so that one unknown module does not make an editor wait for all to be parsed."""
    only = only_module(db, file)
    written = [only] if only else [module.name for module in file_modules(db, file) if module.name]
    names = [module_in_file(file, name) for name in written]
    return tuple(dict.fromkeys([SCRIPT, *names] if is_script(db, package_of_file(file)) else names))


@query
def package_index(db: Database, package: PackageId) -> dict[ModuleId, str]:
    """The file of each module. Of two files that claim a name, the one named after it wins."""
    index: dict[ModuleId, str] = {}
    for file in package_files(db, package):
        for module in declared_modules(db, file):
            if module not in index or (matches_path(module, file) and not matches_path(module, index[module])):
                index[module] = file
    return index


def module_index(db: Database) -> dict[ModuleId, str]:
    """The file of each of the user's own modules."""
    return package_index(db, ROOT_PACKAGE)


def _file_named_after(db: Database, module: ModuleId) -> str:
    package = package_of(module)
    files = () if is_script(db, package) else files_by_key(db, package).get(module_key(module), ())
    return next((file for file in files if module in declared_modules(db, file)), "")


@query
def module_file(db: Database, module: ModuleId) -> str:
    """Empty if there is no such module."""
    if in_library(module):
        return ALL_LIBRARY_MODULES.get(module_name(module), "")
    package, file = package_of(module), _file_named_after(db, module)
    # Every edit marks the readers of the index, so only a missing or misplaced module may consult it.
    if file or (module_name(module) in LIBRARY_MODULES and not is_script(db, package)):
        return file
    return package_index(db, package).get(module, "")


def dependency_modules(db: Database, package: PackageId, name: str) -> list[ModuleId]:
    """The modules of this name in the package's direct dependencies."""
    candidates = (module_id(dependency, name) for dependency in direct_dependencies(db, package))
    return [module for module in candidates if _file_named_after(db, module)]


@query
def visible_module(db: Database, own: ModuleId) -> ModuleId | None:
    """What a name means in a package: its `own` module if it has that, else a dependency's, else the library's."""
    name = module_name(own)
    offered = dependency_modules(db, package_of(own), name)
    if _file_named_after(db, own) if offered else module_file(db, own):
        return own
    if offered:
        return offered[0] if len(offered) == 1 else None
    return library_module(name) if name in LIBRARY_MODULES else None


def find_module(db: Database, from_module: ModuleId, full_name: str) -> ModuleId | None:
    if package_of(ModuleId(full_name)):
        return ModuleId(full_name)
    if full_name.startswith(nodes.OWN_MODULE):
        if full_name == nodes.OWN_MODULE:
            return from_module
        full_name = module_name(from_module) + full_name.removeprefix(nodes.OWN_MODULE)
    if in_library(from_module):
        return library_module(full_name) if full_name in ALL_LIBRARY_MODULES else None
    return visible_module(db, module_id(package_of(from_module), full_name) if full_name else SCRIPT)


def modules_in_reach(db: Database, package: PackageId) -> list[ModuleId]:
    """The package's modules, its direct dependencies' and the library's, in that order. Some may hide others."""
    packages = () if package == LIBRARY else (package, *direct_dependencies(db, package))
    return [*(module for each in packages for module in package_index(db, each)), *map(library_module, LIBRARY_MODULES)]


def visible_modules(db: Database, from_module: ModuleId) -> list[ModuleId]:
    """Those that `from_module` can name."""
    in_reach = modules_in_reach(db, package_of(from_module))
    return [module for module in in_reach if find_module(db, from_module, module_name(module)) == module]


def distinct_name(db: Database, from_module: ModuleId, module: ModuleId) -> str:
    """For messages. A dependency's module that its name does not mean here is shown with its package."""
    name = module_name(module)
    is_plain = in_library(module) or in_root_package(module) or find_module(db, from_module, name) == module
    return name if is_plain else module


@query
def written_items(db: Database, module: ModuleId) -> tuple[nodes.Item, ...]:
    file, name = module_file(db, module), module_name(module)
    found = [written.items for written in file_modules(db, file) if written.name == name] if file else []
    return sum(found[:1] if name else found, ())
