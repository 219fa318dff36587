"""Cycles of `import` and `alias` declarations."""

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, PackageId, module_name, package_of
from queries.modules.index import find_module, module_file, package_index, written_items
from queries.places import Place
from queries.scopes.names import Scope
from queries.scopes.signature import directives
from queries.syntax import nodes
from queries.syntax.hygiene import home_module


@query
def dependencies(db: Database, module: ModuleId) -> dict[ModuleId, Place]:
    """The other modules of its package that this one imports, aliases or uses, and where it first does so.

    Of a function, only the outermost block is looked at.
    """
    found: dict[ModuleId, Place] = {}
    written: list[tuple[str, nodes.Directive | nodes.MacroCall]] = [
        (directive.item, directive) for directive in directives(db, module)
    ]
    for clause in written_items(db, module):
        if isinstance(clause, nodes.Clause) and clause.keyword != "defmacro":
            written += [(clause.item, s) for s in clause.body.statements if isinstance(s, nodes.Directive)]
    written += [(i.item, i) for i in written_items(db, module) if isinstance(i, nodes.MacroCall) and i.keyword]
    for owner, item in written:
        if isinstance(item, nodes.MacroCall):
            macros = item.call.arguments if item.keyword == "derive" else (item.call.callee,)
            names = (macro.module for macro in macros if isinstance(macro, nodes.QualifiedName))
            targets = [used for used in map(Scope(db, module, item=owner).find_module, names) if used != module]
        elif isinstance(item, nodes.Alias):
            targets = [find_module(db, home_module(name.mark) or module, name.name) for name, _ in item.modules]
            targets = [target for target in targets if target != module]  # A short name for itself is harmless.
        else:
            targets = [imported.module for imported in Scope(db, module, item=owner).imported_by(item)]
        for target in targets:
            if target and package_of(target) == package_of(module):
                found.setdefault(target, Place(module_file(db, module), owner, item.span))
    return found


@query
def cycle_diagnostics(db: Database, package: PackageId) -> tuple[Diagnostic, ...]:
    found: list[Diagnostic] = []
    path: dict[ModuleId, None] = {}
    finished: set[ModuleId] = set()
    reported: set[ModuleId] = set()

    def visit(module: ModuleId) -> None:
        path[module] = None
        for target in dependencies(db, module):
            if target in path:
                cycle = list(path)[list(path).index(target) :]
                if reported.isdisjoint(cycle):
                    found.append(_report(db, cycle))
                reported.update(cycle)
            elif target not in finished:
                visit(target)
        del path[module]
        finished.add(module)

    for module in package_index(db, package):
        if module not in finished:
            visit(module)
    return tuple(found)


def _report(db: Database, cycle: list[ModuleId]) -> Diagnostic:
    start = cycle.index(min(cycle))
    ring = cycle[start:] + cycle[: start + 1]
    names = (module_name(module) or module for module in ring)
    message = f"these modules depend on each other in a circle: {' -> '.join(names)}"
    hint = "drop one `import` or `alias` and use qualified names, which may go both ways"
    return Diagnostic("module-cycle", message, dependencies(db, ring[0])[ring[1]], hint=hint)
