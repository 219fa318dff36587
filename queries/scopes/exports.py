"""The functions that `export def` offers to callers outside Zap."""

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic, Label
from queries.ids import ROOT_PACKAGE, ModuleId, package_of
from queries.inputs import settings
from queries.modules.index import declared_modules, module_file
from queries.places import Place
from queries.scopes.families import FunctionId, family
from queries.scopes.signature import bare_items
from queries.syntax import nodes


class Export(Record, frozen=True):
    function: FunctionId
    place: Place  # The name in the first clause that is marked.
    is_generic: bool


@query
def module_exports(db: Database, module: ModuleId) -> tuple[Export, ...]:
    """Marking any clause exports its whole overload. The short forms that defaults give are not exported."""
    found: dict[FunctionId, Export] = {}
    for head in bare_items(db, module):
        if isinstance(head, nodes.Clause) and head.is_export:
            for overload in family(db, module, head.name, len(head.parameters)).overloads:
                if overload.public and head.item in dict(overload.members):
                    place = Place(module_file(db, module), head.item, head.name_span)
                    found.setdefault(overload.id, Export(overload.id, place, bool(overload.type_variables)))
    return tuple(found.values())


def is_exported(db: Database, function: FunctionId) -> bool:
    is_own = package_of(function.module) == ROOT_PACKAGE
    return is_own and any(export.function == function for export in module_exports(db, function.module))


@query
def shard_exports(db: Database, files: tuple[str, ...]) -> tuple[Export, ...]:
    modules = ((file, module) for file in files for module in declared_modules(db, file))
    own = (module for file, module in modules if package_of(module) == ROOT_PACKAGE and module_file(db, module) == file)
    return tuple(export for module in own for export in module_exports(db, module))


def is_in_tests(db: Database, export: Export) -> bool:
    return not settings(db).script and export.place.file.startswith("test/")


def export_diagnostics(exports: tuple[Export, ...]) -> list[Diagnostic]:
    found, seen = [], dict[str, Export]()
    for export in exports:
        name = export.function.name
        if export.is_generic:
            hint = "a caller outside Zap needs one signature; give each parameter a type with no variable in it"
            found.append(Diagnostic("invalid-type", f"the export `{name}` is generic", export.place, hint=hint))
        if (first := seen.setdefault(name, export)) is not export:
            message, labels = f"there is already an export named `{name}`", (Label(first.place, "first here"),)
            hint = "outside Zap an export has its bare name, with no module or overloads; rename one of them"
            found.append(Diagnostic("duplicate-definition", message, export.place, labels=labels, hint=hint))
    return found
