"""What module names mean at one point in a module, and what is imported there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from difflib import get_close_matches

from cache import Database
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.library import LIBRARY_MODULES
from queries.macros.lookup import written_clauses
from queries.places import Place, Span
from queries.scopes.modules import find_module, module_file, module_index
from queries.scopes.signature import Directive, directives, named_heads, type_names
from queries.syntax import nodes


class Imported(Record, frozen=True):
    """One imported module. An entry with no arity names a type."""

    module: str
    filter: str
    entries: tuple[tuple[str, int | None], ...]

    def admits(self, name: str, arity: int | None) -> bool:
        return ((name, arity) in self.entries) == (self.filter == "only")


def suggestion(name: str, known: Iterable[str]) -> tuple[str, ...]:
    return tuple(f"did you mean `{close}`?" for close in get_close_matches(name, sorted(set(known) - {name}), n=1))


@dataclass(slots=True)
class Scope:
    """A module, and the directives of the blocks around some point in it. Mistakes are placed in `item`."""

    db: Database
    module: str
    local: tuple[Directive, ...] = ()
    item: str = ""
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def error(self, code: str, message: str, span: Span, notes: tuple[str, ...] = (), hint: str = "") -> None:
        place = Place(module_file(self.db, self.module), self.item, span)
        self.diagnostics.append(Diagnostic(code, message, place, notes, hint=hint))

    def home(self, mark: str) -> Scope:
        """Where a name with this mark was written."""
        module = mark.partition("@")[2]
        return self if not module or module[0] == "#" else replace(self, module=module, local=())

    def _directives(self) -> tuple[Directive, ...]:
        return directives(self.db, self.module) + self.local

    def _aliases(self) -> dict[str, str]:
        written = (item for item in self._directives() if isinstance(item, nodes.Alias))
        return {short: module.name for alias in written for module, short in alias.modules}

    def find_module(self, written: nodes.ModuleName) -> str | None:
        home = self.home(written.mark)
        first, dot, rest = written.name.partition(".")
        full = self._aliases().get(first) or home._aliases().get(first, first)
        return find_module(self.db, home.module, full + dot + rest)

    def require_module(self, written: nodes.ModuleName) -> str | None:
        """Reports an unknown module, unless it goes through an alias that has been reported itself."""
        found = self.find_module(written)
        if found is None:
            target = self._aliases().get(written.name)
            if target is None:
                self._unknown_module(written)
        return found

    def _unknown_module(self, written: nodes.ModuleName) -> None:
        known = [*module_index(self.db), *LIBRARY_MODULES, *self._aliases()]
        longer = tuple(f"did you mean `{name}`?" for name in known if name.endswith(f".{written.name}"))
        notes = longer[:1] or suggestion(written.name, known)
        self.error("unknown-module", f"there is no module `{written.name}`", written.span, notes)

    def imported_by(self, item: nodes.Import) -> list[Imported]:
        entries = tuple((entry.name, entry.arity) for entry in item.entries)
        return [Imported(module, item.filter, entries) for module in map(self.find_module, item.modules) if module]

    def imports(self) -> tuple[Imported, ...]:
        written = (item for item in self._directives() if isinstance(item, nodes.Import))
        return tuple(dict.fromkeys(imported for item in written for imported in self.imported_by(item)))

    def validate(self, directive: Directive) -> None:
        if isinstance(directive, nodes.Alias):
            for written, _ in directive.modules:
                if find_module(self.db, self.home(written.mark).module, written.name) is None:
                    prefix = f"{written.name}."
                    if not any(name.startswith(prefix) for name in module_index(self.db)):
                        self._unknown_module(written)
            return
        for written in directive.modules:
            if module := self.require_module(written):
                for entry in directive.entries:
                    self._validate_entry(module, written.name, entry, directive.filter)

    def _validate_entry(self, module: str, shown: str, entry: nodes.ImportEntry, kind: str) -> None:
        name, arity = entry.name, entry.arity
        if arity is None:
            if name not in (known := type_names(self.db, module)):
                self.error("unknown-type", f"`{shown}` has no type `{name}`", entry.span, suggestion(name, known))
            return
        macros = [clause for clause in written_clauses(self.db, module, name) if clause.keyword == "defmacro"]
        clauses = [*named_heads(self.db, module, name), *macros]
        keywords = {clause.keyword for clause in clauses if len(clause.parameters) == arity}
        if not keywords:
            notes = tuple(sorted({f"there is {name}/{len(clause.parameters)}" for clause in clauses}))
            self.error("unknown-name", f"`{shown}` has no function `{name}/{arity}`", entry.span, notes)
        elif keywords == {"defp"} and kind == "only":
            self.error("private-function", f"`{shown}.{name}/{arity}` is private to its module", entry.span)
