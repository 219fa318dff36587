"""Cycles of `import` and `alias` declarations."""

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.places import Place
from queries.scopes.modules import find_module, module_file, module_index
from queries.scopes.names import Scope
from queries.scopes.signature import directives
from queries.syntax import nodes


@query
def dependencies(db: Database, module: str) -> dict[str, Place]:
    """The user's other modules that this one imports or aliases, and where it first does so."""
    found: dict[str, Place] = {}
    for item in directives(db, module):
        if isinstance(item, nodes.Alias):
            targets = [find_module(db, module, written.name) for written, _ in item.modules]
            targets = [target for target in targets if target != module]  # A short name for itself is harmless.
        else:
            targets = [imported.module for imported in Scope(db, module).imported_by(item)]
        for target in targets:
            if target and not target.startswith("std:"):
                found.setdefault(target, Place(module_file(db, module), item.item, item.span))
    return found


@query
def cycle_diagnostics(db: Database) -> tuple[Diagnostic, ...]:
    found: list[Diagnostic] = []
    path: dict[str, None] = {}
    finished: set[str] = set()
    reported: set[str] = set()

    def visit(module: str) -> None:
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

    for module in module_index(db):
        if module not in finished:
            visit(module)
    return tuple(found)


def _report(db: Database, cycle: list[str]) -> Diagnostic:
    start = cycle.index(min(cycle))
    ring = cycle[start:] + cycle[: start + 1]
    message = f"these modules depend on each other in a circle: {' -> '.join(ring)}"
    hint = "drop one `import` or `alias` and use qualified names, which may go both ways"
    return Diagnostic("module-cycle", message, dependencies(db, ring[0])[ring[1]], hint=hint)
