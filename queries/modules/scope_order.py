"""The order in which a name is looked up once the local scopes have been tried.

The checker, macro expansion and the editor all follow it, for functions, macros and types alike.
"""

from collections.abc import Iterable, Sequence
from typing import Final, NamedTuple

from cache.record import Record
from queries.ids import PRELUDE, ModuleId, module_name
from queries.library import NEWER_FUNCTIONS
from queries.syntax import nodes

# What messages call the scopes.
LOCAL_SCOPE: Final = "the local scope"
IMPLEMENTATION_SCOPE: Final = "the implementation"  # Between the local scopes and the module.
IMPORTS_SCOPE: Final = "the imports"
PRELUDE_SCOPE: Final = "the prelude"


class Imported(Record, frozen=True):
    """A module whose names are visible, with the filter of its `import`. An entry with no arity names a type."""

    module: ModuleId
    filter: str = ""
    entries: tuple[tuple[str, int | None], ...] = ()

    def admits(self, name: str, arity: int | None) -> bool:
        return ((name, arity) in self.entries) == (self.filter == "only")


class OuterScope(NamedTuple):
    """Its sources rank equally, so their overloads compete with one another."""

    title: str
    sources: Sequence[Imported]
    sees_private: bool = False
    is_last_resort: bool = False
    is_qualified: bool = False

    def modules_admitting(self, name: str, arity: int | None) -> tuple[ModuleId, ...]:
        return tuple(dict.fromkeys(source.module for source in self.sources if self.admits(source, name, arity)))

    def admits(self, source: Imported, name: str, arity: int | None) -> bool:
        is_newer = (name, arity) in NEWER_FUNCTIONS.get(source.module, ())
        return source.admits(name, arity) and (
            self.is_qualified or self.sees_private or is_newer == self.is_last_resort
        )


def imported_modules(directive: nodes.Import, modules: Iterable[ModuleId | None]) -> list[Imported]:
    """`modules` are what the directive's names resolved to."""
    entries = tuple((entry.name, entry.arity) for entry in directive.entries)
    return [Imported(module, directive.filter, entries) for module in modules if module]


def scope_title(module: ModuleId) -> str:
    return f"module {module_name(module)}" if module_name(module) else "the top level"


def qualified_scopes(module: ModuleId) -> list[OuterScope]:
    """For `Module.name`."""
    return [OuterScope(scope_title(module), [Imported(module)], is_qualified=True)]


def unqualified_scopes(module: ModuleId, imports: Sequence[Imported]) -> list[OuterScope]:
    """For a bare name that is written in `module`, nearest first."""
    scopes = [OuterScope(scope_title(module), [Imported(module)], sees_private=True)]
    if imports:
        scopes.append(OuterScope(IMPORTS_SCOPE, imports))
    if module != PRELUDE:
        scopes.append(OuterScope(PRELUDE_SCOPE, [Imported(PRELUDE)]))
    if newer := [source for scope in scopes[1:] for source in scope.sources if source.module in NEWER_FUNCTIONS]:
        scopes.append(OuterScope(IMPORTS_SCOPE, newer, is_last_resort=True))
    return scopes
