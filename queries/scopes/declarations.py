"""The mistakes in a file's modules and in a module's declarations, as opposed to those in function bodies."""

import re

from cache import Database, query
from queries.diagnostics import Diagnostic, Label
from queries.ids import ModuleId, module_in_file, package_of_file
from queries.inputs import is_script
from queries.macros.items import expanded_items
from queries.modules.index import matches_path, module_file
from queries.places import Place
from queries.scopes.annotations import check_struct_types, declared_type
from queries.scopes.bounds import read_requirements
from queries.scopes.families import family
from queries.scopes.names import Scope
from queries.scopes.signature import directives, function_names, type_names
from queries.scopes.structs import read_fields
from queries.scopes.unused import unused_warnings
from queries.syntax import nodes
from queries.syntax.files import file_modules, syntax_diagnostics


def _duplicate(what: str, place: Place, first: Place) -> Diagnostic:
    return Diagnostic("duplicate-definition", f"{what} is declared twice", place, labels=(Label(first, "first here"),))


def placement_diagnostics(db: Database, file: str) -> list[Diagnostic]:
    """Modules that are declared twice, or in the wrong file."""
    found: list[Diagnostic] = []
    seen: dict[str, Place] = {}
    script, modules = is_script(db, package_of_file(file)), file_modules(db, file)
    folders = file.partition("/")[2].rpartition(".")[0].split("/")
    expected = ".".join("".join(word.capitalize() for word in folder.split("_")) for folder in folders)
    hint = f"a file holds one module, named after its path: here, `{expected}`"
    for module in modules:
        name, place = module.name, Place(file, module.item, module.name_span)
        if not name:
            if module.items and not script and not syntax_diagnostics(db, file):
                place = Place(file, module.items[0].item, module.items[0].span)
                found.append(Diagnostic("module-path", "this declaration is outside any module", place, hint=hint))
        elif seen.setdefault(name, place) is not place:
            found.append(_duplicate(f"the module `{name}`", place, seen[name]))
        elif not script and not matches_path(module_in_file(file, name), file):
            path = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", name).lower().replace(".", "/")
            notes = (f"its file is {file.partition('/')[0]}/{path}.zap",)
            found.append(Diagnostic("module-path", f"`{name}` does not belong in {file}", place, notes, hint=hint))
        elif (other := module_file(db, module_in_file(file, name))) != file:
            found.append(Diagnostic("duplicate-definition", f"the module `{name}` is also in {other}", place))
    return found


@query
def declaration_diagnostics(db: Database, module: ModuleId) -> tuple[Diagnostic, ...]:
    scope = Scope(db, module)
    for directive in directives(db, module):
        scope.item = directive.item
        scope.validate(directive)
    read_fields(scope)
    read_requirements(scope)
    found = scope.diagnostics
    for name in type_names(db, module):
        found += declared_type(db, module, name).diagnostics
        check_struct_types(scope, name)
    for name, arity in function_names(db, module):
        found += family(db, module, name, arity).diagnostics
    return tuple(found)


@query
def item_diagnostics(db: Database, module: ModuleId) -> tuple[Diagnostic, ...]:
    """The errors and warnings that need the module's full items, and not only its signature."""
    expanded, file = expanded_items(db, module), module_file(db, module)
    found = [*expanded.diagnostics, *unused_warnings(db, module)]
    seen: dict[str, Place] = {}
    for item in expanded.items:
        if isinstance(item, nodes.TypeDeclaration):
            what, place = f"the type `{item.name}`", Place(file, item.item, item.name_span)
        elif isinstance(item, nodes.ConstantDeclaration):
            what, place = f"the constant `@{item.name}`", Place(file, item.item, item.name_span)
        elif isinstance(item, nodes.StructDeclaration):
            what, place = "this module's struct", Place(file, item.item, item.span)
        else:
            continue
        if seen.setdefault(what, place) is not place:
            found.append(_duplicate(what, place, seen[what]))
    return tuple(found)
