"""The ids of packages, modules and the standard library's files.

A module's id is text, because type labels, hygiene marks and generated names all hold one. Only this file knows how
it is spelt: `Geo.Point` in the user's package, `std:List` in the library, and `script:` for a script's top level.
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


def module_name(module: ModuleId) -> str:
    """The name that users know it by; empty for a script's top level."""
    return module.rpartition(":")[2]


def qualified_name(module: ModuleId, name: str) -> str:
    return f"{module_name(module)}.{name}".lstrip(".")


def library_file_id(base_name: str) -> str:
    return LIBRARY_PREFIX + base_name


def is_library_file(file: str) -> bool:
    return file.startswith(LIBRARY_PREFIX)


def library_base_name(file: str) -> str:
    return file.removeprefix(LIBRARY_PREFIX)
