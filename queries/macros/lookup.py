"""Finding macros, and the functions that they call.

Signatures depend on expansion, so expansion cannot use them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from cache import Database
from cache.record import Record
from queries.ids import ModuleId
from queries.modules.aliases import alias_target
from queries.modules.index import find_module
from queries.modules.scope_order import Imported, OuterScope, imported_modules, qualified_scopes, unqualified_scopes
from queries.syntax import nodes
from queries.syntax.desugar import arities, at_arity, constant_function
from queries.syntax.hygiene import home_module, home_site
from queries.syntax.trees import modules_of

Variables = dict[tuple[str, str], object]  # By name and mark.
STRUCT = "%"  # The name that a module's struct is found under.


class Outline(Record, frozen=True):
    macros: tuple[str, ...] = ()
    directives: tuple[nodes.Directive, ...] = ()


class Declarations(Protocol):
    """What one expansion can see of each module."""

    @property
    def db(self) -> Database: ...
    def outline(self, module: ModuleId) -> Outline: ...
    def named(self, module: ModuleId, name: str) -> tuple[nodes.Item, ...]: ...
    def reachable_macros(self, module: ModuleId) -> tuple[str, ...]: ...


@dataclass
class Layer:
    """The clauses that one scope has for a call, each with the scope that it was written in."""

    clauses: list[tuple[nodes.Clause, MacroScope]]
    modules: tuple[ModuleId, ...] = ()  # Those that the clauses belong to; none if they are local.
    sees_private: bool = False


class MacroScope:
    """A module, or a block inside one. `label` is what the marks of a local macro's quotes name as their home."""

    # Most scopes have none of these, and the evaluator makes a scope for each call.
    label = ""
    local_clauses: Mapping[str, list[nodes.Clause]] = {}
    local_directives: tuple[nodes.Directive, ...] = ()  # Those of the blocks around it too, outermost first.
    declares = False  # Whether a name may mean something else here than at the top of the module.
    captured: Mapping[int, Variables] = {}  # What was visible at each local clause, by its `id`.
    overloads: Mapping[tuple[str, int, str], Any] = {}  # Those worked out so far, by name, arity and mark.
    annotations: Mapping[tuple[str, str], nodes.TypeExpr] = {}  # Of a macro's parameters.
    callables: frozenset[tuple[str, str]] = frozenset()  # The variables that are known to hold functions.

    def __init__(
        self, declarations: Declarations, module: ModuleId, item: str = "", parent: MacroScope | None = None
    ) -> None:
        self.declarations = declarations
        self.module = module
        self.item = item
        self.parent = parent
        self.variables: Variables = {}

    @property
    def db(self) -> Database:
        return self.declarations.db

    def of(self, module: ModuleId, item: str = "") -> MacroScope:
        return MacroScope(self.declarations, module, item)

    def child(self, statements: Iterable[nodes.Statement] = (), label: str = "") -> MacroScope:
        inner = MacroScope(self.declarations, self.module, self.item, self)
        if self.declares:
            inner.declares, inner.local_directives, inner.callables = True, self.local_directives, self.callables
        if statements:
            clauses: dict[str, list[nodes.Clause]] = {}
            for statement in statements:
                if isinstance(statement, nodes.Clause):
                    clauses.setdefault(statement.name, []).append(statement)
                elif isinstance(statement, nodes.Directive):
                    inner.local_directives += (statement,)
            inner.label, inner.local_clauses = label, clauses
            inner.declares = self.declares or bool(clauses or inner.local_directives)
        return inner

    def with_callables(self, names: set[tuple[str, str]]) -> MacroScope:
        inner = self.child()
        inner.declares, inner.callables = True, self.callables | names
        return inner

    def variable(self, name: nodes.Name, default: object) -> object:
        key, scope = (name.name, name.mark), self
        while key not in scope.variables:
            if scope.parent is None:
                return default
            scope = scope.parent
        return scope.variables[key]

    def outward(self) -> Iterator[MacroScope]:
        scope: MacroScope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def home(self, mark: str) -> MacroScope:
        """Where a name with this mark was written."""
        if site := home_site(mark):
            return next((scope for scope in self.outward() if scope.label == site), self)
        home = home_module(mark)
        if home is None:
            return self
        quoted = (item for item in self.directives() if any(name.mark == mark for name in modules_of(item)[:1]))
        return self.of(home).child(tuple(quoted))

    def directives(self) -> tuple[nodes.Directive, ...]:
        return self.declarations.outline(self.module).directives + self.local_directives

    def find_module(self, written: nodes.ModuleName) -> ModuleId | None:
        home = self if written.name.startswith(nodes.OWN_MODULE) else self.home(written.mark)
        target = alias_target(self.db, home.module, home.item, home.directives(), written.name)
        return find_module(self.db, home.module, target or written.name)

    def imports(self) -> list[Imported]:
        found = []
        for item in self.directives():
            if isinstance(item, nodes.Import):
                scope = self.of(self.module, item.item) if item.item else self
                found += imported_modules(item, map(scope.find_module, item.modules))
        return found

    def outer_scopes(self) -> list[OuterScope]:
        return unqualified_scopes(self.module, self.imports())

    def layers(self, callee: nodes.Expr, arity: int) -> Iterator[Layer]:
        """The scopes that have clauses for this call, innermost first."""
        if isinstance(callee, nodes.QualifiedName) and (module := self.find_module(callee.module)):
            yield from self._outer_layers(qualified_scopes(module), callee.name, arity)
        if not isinstance(callee, nodes.Name):
            return
        for scope in self.outward():
            named = scope.local_clauses.get(callee.name, ())
            if clauses := [(at_arity(c, arity), scope) for c in named if c.mark == callee.mark and arity in arities(c)]:
                yield Layer(clauses)
        if callee.mark:
            yield from self.home(callee.mark).layers(nodes.Name(callee.span, callee.name), arity)
        else:
            yield from self._outer_layers(self.outer_scopes(), callee.name, arity)

    def _outer_layers(self, scopes: list[OuterScope], name: str, arity: int) -> Iterator[Layer]:
        for outer in scopes:
            clauses = [
                (at_arity(item, arity), self.of(module, item.item))
                for module in outer.modules_admitting(name, arity)
                for item in map(_as_function, self.declarations.named(module, name))
                if isinstance(item, nodes.Clause) and arity in arities(item)
                if outer.sees_private or item.keyword != "defp"
            ]
            if clauses:
                yield Layer(clauses, tuple(dict.fromkeys(home.module for _, home in clauses)), outer.sees_private)

    def macro_layers(self, call: nodes.Call) -> list[Layer]:
        """The macros that may answer a call. A nearer function of the same name and arity hides them."""
        found = []
        for layer in self.layers(call.callee, len(call.arguments)):
            macros = [(clause, home) for clause, home in layer.clauses if clause.keyword == "defmacro"]
            if not macros:
                break
            found.append(Layer(macros))
        return found

    def may_be_macro(self, callee: nodes.Expr) -> bool:
        """A cheap test that keeps ordinary calls from depending on the bodies that they call."""
        if isinstance(callee, nodes.QualifiedName):
            module = self.find_module(callee.module)
            return module is not None and callee.name in self.declarations.outline(module).macros
        if not isinstance(callee, nodes.Name) or (callee.name, callee.mark) in self.callables:
            return False
        home = self.home(callee.mark)
        if callee.name in self.declarations.reachable_macros(home.module):
            return True
        for scope in (scope for start in (self, home) if start.declares for scope in start.outward()):
            if any(clause.keyword == "defmacro" for clause in scope.local_clauses.get(callee.name, ())):
                return True
        imports = (item for item in (*self.local_directives, *home.local_directives) if isinstance(item, nodes.Import))
        sources = (self.find_module(written) for item in imports for written in item.modules)
        return any(callee.name in self.declarations.outline(source).macros for source in sources if source)


def _as_function(item: nodes.Item) -> nodes.Item:
    return constant_function(item) if isinstance(item, nodes.ConstantDeclaration) else item
