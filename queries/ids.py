"""The ids of packages, modules and files.

A module's id is text, because type labels, hygiene marks and generated names all hold one. Only this file knows how
it is spelt: `Geo.Point` in the user's package, `shapes:Circle` in a dependency, `std:List` in the library, and
`script:` for a script's top level. Files are alike: `lib/geo.zap`, `shapes:lib/circle.zap` and `std:list.zap`. No id
says where a package is kept, so what is known of it holds in every project.
"""

from typing import Final, NewType

PackageId = NewType("PackageId", str)
ModuleId = NewType("ModuleId", str)

ROOT_PACKAGE: Final = PackageId("")
LIBRARY: Final = PackageId("std")
# The id of each of the library's modules and files starts with this.
LIBRARY_PREFIX: Final = f"{LIBRARY}:"

NO_MODULE: Final = ModuleId("")
SCRIPT: Final = ModuleId("script:")


def module_id(package: PackageId, name: str) -> ModuleId:
    return ModuleId(f"{package}:{name}" if package else name)


def user_module(name: str) -> ModuleId:
    """No name means a script's top level."""
    return module_id(ROOT_PACKAGE, name) if name else SCRIPT


def library_module(name: str) -> ModuleId:
    return module_id(LIBRARY, name)


PRELUDE: Final = library_module("Kernel")


def package_of(module: ModuleId) -> PackageId:
    return ROOT_PACKAGE if module == SCRIPT else PackageId(module.rpartition(":")[0])


def in_library(module: ModuleId) -> bool:
    return module.startswith(LIBRARY_PREFIX)


def in_root_package(module: ModuleId) -> bool:
    return package_of(module) == ROOT_PACKAGE


def module_name(module: ModuleId) -> str:
    """The name that users know it by; empty for a script's top level."""
    return module.rpartition(":")[2]


def qualified_name(module: ModuleId, name: str) -> str:
    return f"{module_name(module)}.{name}".lstrip(".")


def file_id(package: PackageId, path: str) -> str:
    """`path` is relative to the package's folder."""
    return f"{package}:{path}" if package else path


def split_file_id(file: str) -> tuple[PackageId, str]:
    """The inverse of `file_id`, for a file outside the library. A script's name may hold a colon, but no slash."""
    folder, slash, _ = file.partition("/")
    package = PackageId(folder.rpartition(":")[0]) if slash else ROOT_PACKAGE
    return package, file[len(package) + 1 :] if package else file


def package_of_file(file: str) -> PackageId:
    return LIBRARY if is_library_file(file) else split_file_id(file)[0]


def module_in_file(file: str, name: str) -> ModuleId:
    return module_id(package_of_file(file), name)


def library_file_id(base_name: str) -> str:
    return LIBRARY_PREFIX + base_name


def is_library_file(file: str) -> bool:
    return file.startswith(LIBRARY_PREFIX)


def library_base_name(file: str) -> str:
    return file.removeprefix(LIBRARY_PREFIX)


# The last field of each of these structs is the runtime's own. Comparing, hashing and `inspect` pass over it.
HANDLE_MODULES = frozenset(map(library_module, ("Channel", "TCP.Listener", "TCP.Socket", "Task")))
