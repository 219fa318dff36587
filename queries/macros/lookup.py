"""Finding macros, and the functions that they call, among what is written.

Signatures depend on expansion, so expansion cannot use them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from cache import Database, query
from cache.record import Record
from queries.scopes.modules import find_module, written_items
from queries.syntax import nodes

PRELUDE = "std:Kernel"


class Outline(Record, frozen=True):
    macros: tuple[str, ...]
    directives: tuple[nodes.Alias | nodes.Import, ...]


@query
def outline(db: Database, module: str) -> Outline:
    items = written_items(db, module)
    macros = {item.name for item in items if isinstance(item, nodes.Clause) and item.keyword == "defmacro"}
    return Outline(tuple(sorted(macros)), tuple(i for i in items if isinstance(i, nodes.Alias | nodes.Import)))


@query
def written_clauses(db: Database, module: str, name: str) -> tuple[nodes.Clause, ...]:
    return tuple(item for item in written_items(db, module) if isinstance(item, nodes.Clause) and item.name == name)


@query
def reachable_macros(db: Database, module: str) -> tuple[str, ...]:
    """Every name that an unqualified call at the top of this module could find a macro under."""
    sources = [module, PRELUDE, *(source for source, _ in Scope(db, module).imports())]
    return tuple(sorted({name for source in sources for name in outline(db, source).macros}))


@dataclass
class Layer:
    """The clauses that one scope has for a call."""

    scope: Scope
    clauses: list[nodes.Clause]


@dataclass
class Scope:
    """A module, or a block inside one. `label` is what the marks of a local macro's quotes name as their home."""

    db: Database
    module: str
    parent: Scope | None = None
    statements: tuple[nodes.Statement, ...] = ()
    label: str = ""
    variables: dict[tuple[str, str], object] = field(default_factory=dict)

    def child(self, statements: tuple[nodes.Statement, ...] = (), label: str = "") -> Scope:
        return Scope(self.db, self.module, self, statements, label)

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def home(self, mark: str) -> Scope:
        """Where a name with this mark was written."""
        home = mark.partition("@")[2]
        if not home:
            return self
        if home[0] == "#":
            return next((scope for scope in self.outward() if scope.label == home), self)
        return Scope(self.db, home)

    def directives(self) -> Iterable[nodes.Statement]:
        for scope in self.outward():
            yield from scope.statements
        yield from outline(self.db, self.module).directives

    def find_module(self, written: nodes.ModuleName) -> str | None:
        home = self.home(written.mark)
        first, dot, rest = written.name.partition(".")
        aliases = (pair for item in home.directives() if isinstance(item, nodes.Alias) for pair in item.modules)
        full = next((module.name for module, short in aliases if short == first), first)
        return find_module(self.db, home.module, full + dot + rest)

    def imports(self) -> Iterator[tuple[str, nodes.Import]]:
        for item in self.directives():
            if isinstance(item, nodes.Import):
                yield from ((source, item) for source in map(self.find_module, item.modules) if source is not None)

    def layers(self, callee: nodes.Expr, arity: int) -> Iterator[Layer]:
        """The scopes that have clauses for this call, innermost first."""
        if isinstance(callee, nodes.QualifiedName):
            yield from self._written(self.find_module(callee.module), callee.name, arity, private=False)
        if not isinstance(callee, nodes.Name):
            return
        name = callee.name
        for scope in self.outward():
            clauses = [
                clause
                for clause in scope.statements
                if isinstance(clause, nodes.Clause)
                and (clause.name, clause.mark, len(clause.parameters)) == (name, callee.mark, arity)
            ]
            if clauses:
                yield Layer(scope, clauses)
        if callee.mark:
            yield from self.home(callee.mark).layers(nodes.Name(callee.span, name), arity)
            return
        yield from self._written(self.module, name, arity, private=True)
        for source, item in self.imports():
            if any((entry.name, entry.arity) == (name, arity) for entry in item.entries) == (item.filter == "only"):
                yield from self._written(source, name, arity, private=False)
        yield from self._written(PRELUDE, name, arity, private=False)

    def _written(self, module: str | None, name: str, arity: int, private: bool) -> Iterator[Layer]:
        if module is not None:
            named = written_clauses(self.db, module, name)
            clauses = [c for c in named if len(c.parameters) == arity and (private or c.keyword != "defp")]
            if clauses:
                yield Layer(Scope(self.db, module), clauses)

    def macro_layers(self, call: nodes.Call) -> list[Layer]:
        """The macros that may answer a call. A nearer function of the same name and arity hides them."""
        found = []
        for layer in self.layers(call.callee, len(call.arguments)):
            macros = [clause for clause in layer.clauses if clause.keyword == "defmacro"]
            if not macros:
                break
            found.append(Layer(layer.scope, macros))
        return found

    def may_be_macro(self, callee: nodes.Expr) -> bool:
        """A cheap test that keeps ordinary calls from depending on the bodies that they call."""
        if isinstance(callee, nodes.QualifiedName):
            module = self.find_module(callee.module)
            return module is not None and callee.name in outline(self.db, module).macros
        if not isinstance(callee, nodes.Name):
            return False
        home = self.home(callee.mark)
        if callee.name in reachable_macros(self.db, home.module):
            return True
        for statement in (s for start in (self, home) for scope in start.outward() for s in scope.statements):
            if isinstance(statement, nodes.Clause) and (statement.keyword, statement.name) == ("defmacro", callee.name):
                return True
            if isinstance(statement, nodes.Import):
                sources = filter(None, map(self.find_module, statement.modules))
                if any(callee.name in outline(self.db, source).macros for source in sources):
                    return True
        return False
