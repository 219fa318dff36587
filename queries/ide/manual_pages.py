"""`zap doc --html`: a manual as data, with a page for each module and the target of each name that a page shows.

The client makes the HTML. A project's pages come with those of its dependencies and of the standard library, so that
every link works offline.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import Final

from cache import Database
from queries.hir.check import hir
from queries.ide.documents import Answer
from queries.ide.headings import Heading
from queries.ide.items import display
from queries.ide.manual import (
    LIBRARY_TITLE,
    Chapter,
    Entry,
    Section,
    chapters,
    library_modules,
    package_modules,
    project_modules,
)
from queries.ide.markdown import fence_examples
from queries.ide.symbols import FIELD, TYPE, Symbol, callables, declarations_named
from queries.ids import ModuleId, library_module, module_name, package_of
from queries.inputs import dependency_packages, settings
from queries.modules.scope_order import unqualified_scopes
from queries.scopes.names import Scope
from queries.scopes.type_graph import type_owners
from queries.syntax import nodes
from queries.syntax.written_types import BUILT_IN, CONTAINERS
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type, reachable

Target = tuple[ModuleId, str]  # A page, and an anchor on it or "".

# An inferred type may start with its package, as `units:Length` does.
_NAME: Final = re.compile(
    r"(?<![\w.:@])(?:[A-Za-z][\w-]{0,99}:(?=[A-Z]))?(?:[A-Z][\w?]*\.)*[A-Za-z_][\w?]*(?:!(?=[(/`]))?"
)
# A code span that is just a name: `Shape`, `%User{}`, `map`, `List.map/2` or `now()`.
_MENTION: Final = re.compile(rf"`(?P<span>%?(?P<name>{_NAME.pattern})(?:/(?P<arity>\d{{1,3}})|\(\)|\{{\}})?)`")


def _type_anchor(name: str) -> str:
    return f"type:{name}"


class _Resolver:
    """Finds what the names in an entry mean. Inferred types and implementations are printed with full names, which
    may mean something else in the module, so the modules of their `known` types come before its scope."""

    def __init__(self, db: Database, module: ModuleId, item: str, known: Iterable[ModuleId]) -> None:
        self._db = db
        self._scope = Scope(db, module, item=item)
        self._known: dict[str, set[ModuleId]] = {}
        for each in known:
            for name in (each, module_name(each)):
                self._known.setdefault(name, set()).add(each)

    def _module(self, name: str) -> ModuleId | None:
        in_scope, known = self._scope.find_module(nodes.ModuleName(0, name)), self._known.get(name, set())
        return min(known) if known and in_scope not in known else in_scope

    def target(self, name: str, arity: str | None = None) -> Target | None:
        """Of a type, a module or a qualified function."""
        prefix, _, last = name.rpartition(".")
        owner = self._module(prefix) if prefix else None
        if owner and any(found.symbol.kind == TYPE for found in declarations_named(self._db, owner, last)):
            return owner, _type_anchor(last)
        if not prefix and (owners := type_owners(self._scope, nodes.NamedType(0, name, ()))):
            return owners[0], _type_anchor(name)
        if not last[0].isupper() and name not in self._known:
            return (owner, f"{last}/{arity}" if arity else last) if owner else None
        module = library_module(name) if name in BUILT_IN or name in CONTAINERS else self._module(name)
        return (module, "") if module else None

    def function_target(self, name: str, arity: str | None) -> Target | None:
        """A bare word may be prose, so only with an arity can it mean another module's function."""
        scopes = unqualified_scopes(self._scope.module, self._scope.imports())
        sources = (s for outer in scopes for s in outer.modules_admitting(name, int(arity))) if arity else ()
        for module in (self._scope.module, *sources):
            if any(not arity or symbol.arity >= int(arity) for symbol in callables(self._db, module, name)):
                return module, f"{name}/{arity}" if arity else name
        return None


def _known_modules(db: Database, entry: Entry) -> Iterator[ModuleId]:
    types: list[Type] = []
    bounds: list[Constraint] = []
    for _, heading in entry.declared:
        types += (*heading.types, hir(db, heading.function).result) if heading.function else ()
        bounds += heading.bounds
    for provider in entry.providers:
        bounds += (provider.implementation.head, *provider.implementation.bounds)
    types += (each for bound in bounds for each in (bound.subject, *bound.arguments))
    yield from (bound.protocol for bound in bounds)
    for whole in dict.fromkeys(types):
        yield from (part.module for part in reachable(whole) if part.kind in (Kind.STRUCT, Kind.OPAQUE))


def _anchors(db: Database, symbol: Symbol, heading: Heading) -> list[str]:
    """An anchor depends on its own declaration alone: `pad/2`, and for one overload, `pad/2(String,i64)`."""
    if symbol.kind in (TYPE, FIELD):
        return [_type_anchor(symbol.name) if symbol.kind == TYPE else f"field:{symbol.name}"]
    families = [f"{symbol.name}/{arity}" for arity in reversed(heading.arities)]
    types = ",".join("".join(display(db, symbol.module, each).split()) for each in heading.types)
    return [*families, f"{families[0]}({types})"] if types else families


def _entry(db: Database, module: ModuleId, entry: Entry) -> Answer:
    headings = [heading for _, heading in entry.declared]
    item = next((place.item for heading in headings for place in heading.places), "")
    resolver = _Resolver(db, module, item, _known_modules(db, entry))
    in_examples = (name for name in _NAME.findall(entry.comment) if name[0].isupper())
    names = dict.fromkeys([*_NAME.findall("\n".join(entry.lines)), *in_examples])
    parameters = {parameter.partition(" ")[0] for heading in headings for parameter in heading.parameters}
    mentions = {
        found["span"]: resolver.target(*found.group("name", "arity"))
        or resolver.function_target(*found.group("name", "arity"))
        for found in _MENTION.finditer(entry.comment)
        if found["span"] not in parameters
    }
    return {
        "lines": entry.lines,
        "comment": fence_examples(entry.comment),
        "effect": entry.effect,
        "names": list(dict.fromkeys(symbol.name for symbol, _ in entry.declared)),
        "anchors": list(dict.fromkeys(anchor for each in entry.declared for anchor in _anchors(db, *each))),
        "links": {name: target for name in names if name not in parameters and (target := resolver.target(name))},
        "mentions": {span: target for span, target in mentions.items() if target},
    }


def _section(db: Database, module: ModuleId, section: Section) -> Answer:
    entries = [_entry(db, module, entry) for entry in section.entries]
    return {"kind": section.kind, "title": section.title, "opening": section.opening, "entries": entries}


def _page(db: Database, chapter: Chapter) -> Answer:
    module = chapter.module
    return {
        "module": module,
        "name": module_name(module),
        "title": chapter.title,
        "package": package_of(module),
        "introduction": _entry(db, module, Entry([chapter.protocol] if chapter.protocol else [], chapter.comment)),
        "sections": [_section(db, module, section) for section in chapter.sections],
    }


def _site(db: Database, title: str, own: list[ModuleId], others: list[ModuleId]) -> Answer:
    pages = [_page(db, chapter) for chapter in chapters(db, own + others)]
    return {"title": title, "pages": pages[: len(own)], "other_pages": pages[len(own) :]}


def project_pages(db: Database) -> Answer:
    dependencies = [module for package in dependency_packages(db) for module in package_modules(db, package)]
    return _site(db, settings(db).name, project_modules(db), dependencies + library_modules())


def library_pages(db: Database) -> Answer:
    return _site(db, LIBRARY_TITLE, library_modules(), [])
