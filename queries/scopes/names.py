"""What module names mean at one point in a module, and what is imported there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from cache import Database
from queries.diagnostics import Diagnostic
from queries.ids import PRELUDE, ModuleId, module_name, package_of
from queries.macros.items import has_failed_call, macro_arities
from queries.modules.aliases import alias_target
from queries.modules.index import find_module, module_file, modules_in_reach
from queries.modules.missing import FOREIGN_MODULES, missing_module
from queries.modules.scope_order import Imported, imported_modules
from queries.places import Place, Span
from queries.scopes.signature import directives, enclosing_implementation, named_heads, public_names, type_names
from queries.spelling import module_suggestion, suggestion
from queries.syntax import nodes
from queries.syntax.desugar import arities
from queries.syntax.hygiene import home_module
from queries.syntax.trees import modules_of


@dataclass(slots=True)
class Scope:
    """A point in a module: its `item`, and the `import` and `alias` directives of the blocks around it."""

    db: Database
    module: ModuleId
    local: tuple[nodes.Directive, ...] = ()
    item: str = ""
    diagnostics: list[Diagnostic] = field(default_factory=list)

    def error(self, code: str, message: str, span: Span, notes: tuple[str, ...] = (), hint: str = "") -> None:
        place = Place(module_file(self.db, self.module), self.item, span)
        self.diagnostics.append(Diagnostic(code, message, place, notes, hint=hint))

    def quiet(self) -> Scope:
        """A copy whose mistakes are reported elsewhere."""
        return replace(self, diagnostics=[])

    def home(self, mark: str) -> Scope:
        """The scope in which a name with this hygiene mark was written, with the directives of its quote."""
        module = home_module(mark)
        if module is None:
            return self
        return replace(self, module=module, local=self._quoted(mark), item="")

    def _directives(self) -> tuple[nodes.Directive, ...]:
        return directives(self.db, self.module) + self.local

    def _quoted(self, mark: str) -> tuple[nodes.Directive, ...]:
        return tuple(item for item in self._directives() if any(name.mark == mark for name in modules_of(item)))

    def _alias_target(self, name: str) -> str | None:
        return alias_target(self.db, self.module, self.item, self._directives(), name)

    def find_module(self, written: nodes.ModuleName) -> ModuleId | None:
        if written.name == nodes.SELF and (around := enclosing_implementation(self.db, self.module, self.item)):
            own = around.type.module if isinstance(around.type, nodes.StructType) else around.type
            if isinstance(own, nodes.NamedType | nodes.ModuleName):
                return replace(self, local=(), item=around.item).find_module(nodes.ModuleName(0, own.name, own.mark))
            return self.module if own is None else None
        home = self if written.name.startswith(nodes.OWN_MODULE) else self.home(written.mark)
        found = find_module(self.db, home.module, home._alias_target(written.name) or written.name)
        if found is None and home is not self and (target := self._alias_target(written.name)):
            return find_module(self.db, self.module, target)
        return found

    def require_module(self, written: nodes.ModuleName) -> ModuleId | None:
        """Reports an unknown module, unless it goes through an alias that has been reported itself."""
        found = self.find_module(written)
        if found is None:
            target = self._alias_target(written.name.partition(".")[0])
            if target is None or self._is_prefix(target):
                self._unknown_module(written)
        return found

    def _is_prefix(self, name: str) -> bool:
        is_module = find_module(self.db, self.module, name) is not None
        return is_module or any(known.startswith(f"{name}.") for known in self._module_names())

    def _module_names(self) -> list[str]:
        return list(filter(None, map(module_name, modules_in_reach(self.db, package_of(self.module)))))

    def _unknown_module(self, written: nodes.ModuleName) -> None:
        name = written.name
        code, message, hint = missing_module(self.db, self.home(written.mark).module, name)
        if name in self._alias_names() and self._alias_target(name) is None and not self._is_aliasing(written):
            hint = f"the alias `{name}` starts further down: move it up"
        notes = () if hint else module_suggestion(name, self.module_spellings())
        self.error(code, message, written.span, notes, hint if hint or notes else FOREIGN_MODULES.get(name, ""))

    def _alias_names(self) -> list[str]:
        return [short for item in self._directives() if isinstance(item, nodes.Alias) for _, short in item.modules]

    def _spellings(self, names: list[str]) -> list[str]:
        """Each way to write these modules here. The ways that go through an alias come first."""
        aliased: list[str] = []
        for short in self._alias_names():
            if full := self._alias_target(short):
                aliased += (short + name.removeprefix(full) for name in names if f"{name}.".startswith(f"{full}."))
        return aliased + names

    def module_spellings(self) -> list[str]:
        return self._spellings(self._module_names())

    def shortest_spelling(self, module: ModuleId) -> str:
        return min(self._spellings([module_name(module)]), key=len)

    def _is_aliasing(self, written: nodes.ModuleName) -> bool:
        return any(isinstance(item, nodes.Alias) and written in modules_of(item) for item in self._directives())

    def _imported_modules(self, item: nodes.Import) -> list[ModuleId | None]:
        return list(map(replace(self, item=item.item or self.item).find_module, item.modules))

    def imported_by(self, item: nodes.Import) -> list[Imported]:
        return imported_modules(item, self._imported_modules(item))

    def _imports(self, written: Iterable[nodes.Directive]) -> tuple[Imported, ...]:
        imports = (item for item in written if isinstance(item, nodes.Import))
        return tuple(dict.fromkeys(imported for item in imports for imported in self.imported_by(item)))

    def imports(self) -> tuple[Imported, ...]:
        return self._imports(self._directives())

    def quoted_imports(self, mark: str) -> tuple[Imported, ...]:
        return self._imports(self._quoted(mark))

    def failed_to_import(self, name: str) -> bool:
        """For a name that was not found: whether an import with an error of its own may have been meant to bring it."""
        for item in self._directives():
            if isinstance(item, nodes.Import):
                listed = any(entry.name == name for entry in item.entries)
                if listed == (item.filter == "only") and (listed or None in self._imported_modules(item)):
                    quiet = replace(self, item=item.item or self.item, diagnostics=[])
                    quiet.validate(item)
                    if quiet.diagnostics or None in self._imported_modules(item):
                        return True
        return False

    def validate(self, directive: nodes.Directive) -> None:
        if isinstance(directive, nodes.Alias):
            for written, _ in directive.modules:
                exists = find_module(self.db, self.home(written.mark).module, written.name) or self.find_module(written)
                if not exists and not self._is_prefix(written.name):
                    self._unknown_module(written)
            return
        for written in directive.modules:
            if module := self.require_module(written):
                for entry in () if has_failed_call(self.db, module) else directive.entries:
                    self._validate_entry(module, written.name, entry, directive.filter)

    def _validate_entry(self, module: ModuleId, shown: str, entry: nodes.ImportEntry, kind: str) -> None:
        name, arity = entry.name, entry.arity
        if arity is None:
            if name not in (known := type_names(self.db, module)):
                self.error("unknown-type", f"`{shown}` has no type `{name}`", entry.span, suggestion(name, known))
            return
        forms = {(n, head.keyword) for head in named_heads(self.db, module, name) for n in arities(head)}
        forms |= {(count, "defmacro") for count in macro_arities(self.db, module, name)}
        keywords = {keyword for count, keyword in forms if count == arity}
        if not keywords:
            notes = tuple(sorted({f"there is {name}/{count}" for count, _ in forms}))
            notes = notes or suggestion(name, public_names(self.db, module))
            standard = find_module(self.db, PRELUDE, shown)
            hides = standard is not None and standard != module and named_heads(self.db, standard, name)
            hint = f"your `{shown}` hides the standard library's, which has `{name}`: rename yours" if hides else ""
            self.error("unknown-name", f"`{shown}` has no function `{name}/{arity}`", entry.span, notes, hint)
        elif keywords == {"defp"} and kind == "only":
            self.error("private-function", f"`{shown}.{name}/{arity}` is private to its module", entry.span)
