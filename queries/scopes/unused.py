"""Warnings for imports and private functions that nothing mentions."""

from collections.abc import Iterable

from cache import Database
from queries.diagnostics import Diagnostic
from queries.macros.items import expanded_items
from queries.macros.lookup import outline
from queries.macros.trees import descendants
from queries.places import Place, Span
from queries.scopes.modules import module_file, written_items
from queries.scopes.names import Imported, Scope
from queries.scopes.signature import function_names, type_names
from queries.syntax import nodes
from queries.types.display import module_name


def unused_warnings(db: Database, module: str) -> list[Diagnostic]:
    """Goes by names as written, so that a quote's mentions count and a type error hides none."""
    written, file = written_items(db, module), module_file(db, module)
    private = [item for item in written if isinstance(item, nodes.Clause) and item.keyword == "defp"]
    imports = [item for item in written if isinstance(item, nodes.Import)]
    if not private and not imports:
        return []
    expanded = expanded_items(db, module).items
    roots: set[str] = set()
    mentions: dict[str, set[str]] = {}
    for item in (*expanded, *(call for call in written if isinstance(call, nodes.MacroCall))):
        names = mentions.setdefault(item.name, set()) if _is_private(item) and isinstance(item, nodes.Clause) else roots
        for node in descendants(item):
            if isinstance(node, nodes.Name | nodes.NamedType):
                names.add(node.name)
            elif isinstance(node, nodes.Interpolation):
                names.add("to_string")
            elif isinstance(node, nodes.Invalid):
                return []

    def warning(code: str, message: str, item: str, span: Span) -> Diagnostic:
        return Diagnostic(code, message, Place(file, item, span), severity="warning")

    found = []
    everything, scope = roots.union(*mentions.values()), Scope(db, module)
    for directive in imports:
        scope.diagnostics.clear()
        scope.validate(directive)
        for imported in () if scope.diagnostics else scope.imported_by(directive):
            if everything.isdisjoint(_offered(db, imported)):
                message = f"nothing from `{module_name(imported.module)}` is used"
                found.append(warning("unused-import", message, directive.item, directive.span))
    roots.update(item.name for item in expanded if isinstance(item, nodes.Clause) and not _is_private(item))
    reached = list(roots)
    for name in reached:
        reached += mentions.pop(name, ())
    firsts = {(clause.name, len(clause.parameters)): clause for clause in reversed(private)}
    for (name, arity), clause in firsts.items():
        if name in mentions and not name.startswith("_"):
            found.append(warning("unused-function", f"`{name}/{arity}` is never used", clause.item, clause.name_span))
    return found


def _is_private(item: nodes.Item) -> bool:
    return isinstance(item, nodes.Clause) and item.keyword == "defp"


def _offered(db: Database, imported: Imported) -> Iterable[str]:
    if imported.filter == "only":
        return [name for name, _ in imported.entries]
    functions = [name for name, arity in function_names(db, imported.module) if imported.admits(name, arity)]
    types = [name for name in type_names(db, imported.module) if imported.admits(name, None)]
    return [*functions, *types, *outline(db, imported.module).macros]
