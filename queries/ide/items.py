"""One written declaration, with what the checker found in it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import astuple

from cache import Database, query
from cache.record import Record
from queries.hir import nodes as typed
from queries.hir.check import hir
from queries.ide.doctests import file_paragraphs
from queries.ide.lexical import Visible, Visit, visits
from queries.ids import (
    NO_MODULE,
    ModuleId,
    module_in_file,
    package_of_file,
    user_module,
)
from queries.inputs import has_top_level
from queries.modules.index import distinct_name, module_file
from queries.places import Span, make_span
from queries.scopes.families import FunctionId
from queries.scopes.functions import module_functions, overload
from queries.scopes.names import Scope
from queries.scopes.signature import implementation_declaration
from queries.scopes.type_naming import names_in
from queries.syntax import nodes
from queries.syntax.doctests import DOCTEST_PREFIX
from queries.syntax.files import file_modules, source_map
from queries.types.display import show_type
from queries.types.graph import Type

Operation = nodes.Binary | nodes.Unary | nodes.Index


class Written(Record, frozen=True):
    """A `defmodule` line is an item too, and its node is the module's name. A `defprotocol` line has `name_span`.

    So is a paragraph of examples. Its node is a block of their statements, and only it has the last two fields.
    """

    module: ModuleId
    node: nodes.Item | nodes.ModuleName | nodes.Block
    name_span: Span = 0
    doctests: tuple[str, ...] = ()  # The names of their functions.
    values: tuple[nodes.String, ...] = ()


def module_id(db: Database, file: str, module: nodes.Module) -> ModuleId:
    if package_of_file(file):
        return module_in_file(file, module.name)
    return user_module(module.name) if module.name or has_top_level(db, file) else NO_MODULE


@query
def item_indices(db: Database, file: str) -> dict[str, tuple[int, int]]:
    """The index of each item's module, and its index in that module, which is -1 for a `defmodule` line."""
    modules = file_modules(db, file)
    found = {module.item: (outer, -1) for outer, module in enumerate(modules) if module.item}
    return found | {item.item: (outer, inner) for outer, m in enumerate(modules) for inner, item in enumerate(m.items)}


class Extent(NamedTuple):
    start: int
    end: int
    item: str


def item_extents(db: Database, file: str) -> list[Extent]:
    """By their starts. A declaration reaches to the next one, so each paragraph of examples may be inside one."""
    starts = sorted((start, item) for item, start in source_map(db, file).items.items())
    ends = [*(start for start, _ in starts[1:]), sys.maxsize]
    declared = (Extent(start, end, item) for (start, item), end in zip(starts, ends))
    return sorted([*declared, *(Extent(p.start, p.end, item) for item, p in file_paragraphs(db, file).items())])


@query
def written_item(db: Database, file: str, item: str) -> Written | None:
    if item.startswith(DOCTEST_PREFIX) and (paragraph := file_paragraphs(db, file).get(item)):
        block = nodes.Block(make_span(0, paragraph.end - paragraph.start), paragraph.statements)
        names = tuple(doctest.clause.name for doctest in paragraph.doctests)
        return Written(paragraph.doctests[0].module, block, 0, names, paragraph.values)
    if item not in item_indices(db, file):
        return None
    outer, inner = item_indices(db, file)[item]
    module = file_modules(db, file)[outer]
    node = nodes.ModuleName(module.name_span, module.name) if inner < 0 else module.items[inner]
    return Written(module_id(db, file, module), node, module.name_span if item == module.item else 0)


@query
def item_functions(db: Database, module: ModuleId) -> dict[str, tuple[FunctionId, ...]]:
    """The overloads that each item declares or expands to. Field defaults have the empty name."""
    found: dict[str, tuple[FunctionId, ...]] = {}
    for function in module_functions(db, module):
        if (own := overload(db, function)) and (own.inside or own.implements):
            for item in dict.fromkeys(item.partition("/")[0] for item, _ in own.members) or [""]:
                found[item] = (*found.get(item, ()), function)
    return found


def display(db: Database, module: ModuleId, shown: Type) -> str:
    """Prints a type with the names that this module has for types."""
    return show_type(shown, names_in(db, module, shown) if shown.children else None, partial(distinct_name, db, module))


def as_module(protocol: nodes.NamedType) -> nodes.ModuleName:
    return nodes.ModuleName(protocol.span, protocol.name, protocol.mark)


def _parts(*roots: object) -> Iterator[object]:
    pending = list(reversed(roots))
    while pending:
        part = pending.pop()
        if type(part) is tuple:
            pending += reversed(part)
        elif isinstance(part, Struct) and not isinstance(part, typed.Dispatch):
            yield part
            pending += reversed(astuple(part))


class Checked:
    """The typed tree of an item, by span.

    What sugar and macros add has the span of the whole form. So a call or a binding counts only if its span is
    among those of the written `names`, and a span has the type of the outermost node that has it.
    """

    def __init__(self, names: set[Span], operations: set[Span]) -> None:
        self._names = names
        self._operations = operations
        self.types: dict[Span, Type] = {}
        self.binders: dict[Span, list[Span]] = {}  # A macro may put one name under several.
        self.calls: dict[Span, list[tuple[typed.Dispatch, typed.Function]]] = {}  # By the function's name.
        self.conversions: dict[Span, list[tuple[typed.Dispatch, typed.Function]]] = {}  # By the interpolated value.
        self.operators: dict[Span, list[tuple[typed.Dispatch, typed.Function]]] = {}  # Those that call a protocol.
        self.subjects: dict[Span, Type] = {}  # The receiver's type at each field access.
        self.heads: dict[Span, typed.Function | typed.LocalFunction] = {}  # By the name, or the whole `fn` or `&`.
        self.variables: dict[typed.Variable, Span] = {}

    def add(self, function: typed.Function, is_own: Callable[[str], bool]) -> None:
        owners: list[typed.Function | typed.LocalFunction] = [function, *function.locals]
        own = [(owner, c) for owner in owners for c in owner.clauses if is_own(c.item)]
        for owner, clause in own:  # The short forms that defaults give have the same name as the written clause.
            if len(owner.parameters) >= len(self.heads.get(clause.name_span, owner).parameters):
                self.heads[clause.name_span] = owner
        parts = list(_parts(*(clause for _, clause in own)))
        binds = {part.variable.index: part for part in parts if isinstance(part, typed.Bind)}
        for bind in binds.values():
            self.variables[bind.variable] = bind.span
            if bind.span in self._names:
                self.types.setdefault(bind.span, bind.variable.type)
                self.binders.setdefault(bind.span, []).append(bind.span)
        for part in parts:
            match part:
                case typed.Call(span, _, typed.Dispatch("to_string") as dispatch, (value,), at) if (
                    span == at == value.span
                ):
                    self.conversions.setdefault(span, []).append((dispatch, function))
                    continue
                case typed.Call(dispatch=dispatch, name_span=span) | typed.FunctionValue(span, _, dispatch):
                    if span in self._names:
                        self.calls.setdefault(span, []).append((dispatch, function))
                    elif span in self._operations and dispatch.chains[0].targets[0].is_protocol_function:
                        self.operators.setdefault(span, []).append((dispatch, function))
                case typed.Read(span, _, index) if index in binds:
                    self.binders.setdefault(span, []).append(binds[index].span)
                case typed.Field(span, _, subject):
                    self.subjects[span] = subject.type
            if isinstance(part, typed.Node | typed.StructPattern):
                self.types.setdefault(part.span, part.type)

    def add_required(self, function: typed.Function, clause: nodes.Clause) -> None:
        """A protocol's required function has types, but no clauses."""
        if len(function.parameters) == len(clause.parameters):
            self.heads[clause.name_span] = function
            self.types.update(zip((parameter.pattern.span for parameter in clause.parameters), function.parameters))


class Item:
    def __init__(self, db: Database, file: str, name: str, written: Written) -> None:
        self.db = db
        self.file = file
        self.name = name
        self.module = written.module
        self.node = written.node
        self.name_span = written.name_span
        self.doctests = written.doctests
        self.values = written.values
        self.owner = written.node.owner if isinstance(written.node, nodes.Clause) else ""

    @cached_property
    def visits(self) -> list[Visit]:
        return visits(self.node)

    @cached_property
    def functions(self) -> tuple[FunctionId, ...]:
        if module_file(self.db, self.module) != self.file:  # Another file's module has this name.
            return ()
        if self.doctests:
            return tuple(FunctionId(self.module, name, 0, 0) for name in self.doctests)
        is_struct = isinstance(self.node, nodes.StructDeclaration)
        return item_functions(self.db, self.module).get("" if is_struct else self.name, ())

    @cached_property
    def checked(self) -> Checked:
        named = (node for node, _ in self.visits if isinstance(node, nodes.Name | nodes.QualifiedName | nodes.Bind))
        operations = (node for node, _ in self.visits if isinstance(node, Operation))
        checked = Checked({node.span for node in named}, {node.span for node in operations})
        for function in self.functions:
            checked.add(hir(self.db, function), self.includes)
            if isinstance(self.node, nodes.Clause) and not self.node.has_body:
                checked.add_required(hir(self.db, function), self.node)
        return checked

    @cached_property
    def header(self) -> nodes.Implementation | None:
        """The `defimpl` that this item is, or that holds it."""
        if isinstance(self.node, nodes.Implementation):
            return self.node
        return implementation_declaration(self.db, self.module, self.owner) if self.owner else None

    @cached_property
    def protocol(self) -> ModuleId | None:
        """What the `header` implements, even if the rest of it has an error."""
        if self.header is None:
            return None
        return Scope(self.db, self.module, item=self.header.item).find_module(as_module(self.header.protocol))

    def includes(self, item: str) -> bool:
        """Whether a clause of one of its `functions` is written here, or is made by the macro that is called here."""
        return bool(self.doctests) or item.partition("/")[0] == self.name

    def receiver_type(self, node: nodes.Field, visible: Visible) -> Type | None:
        """The checker keeps no tree of what `@type_name` is given, so there a variable has the type of its binding."""
        binding = visible.variables.get(node.subject.name) if isinstance(node.subject, nodes.Name) else None
        types = self.checked.types
        return self.checked.subjects.get(node.span) or types.get(node.subject.span) or types.get(binding or -1)

    def local_forms(self, local: typed.LocalFunction) -> list[tuple[typed.Function, int]]:
        """A local function and the short forms that its defaults give, each as its owner and its index there."""
        first, owners = local.clauses[0], (hir(self.db, function) for function in self.functions)
        return [
            (owner, index)
            for owner in owners
            for index, other in enumerate(owner.locals)
            if other.clauses and (other.clauses[0].item, other.clauses[0].name_span) == (first.item, first.name_span)
        ]

    def scope(self, visible: Visible) -> Scope:
        return Scope(self.db, self.module, visible.directives, self.name)

    def display(self, shown: Type) -> str:
        return display(self.db, self.module, shown)


def find_item(db: Database, file: str, name: str) -> Item | None:
    written = written_item(db, file, name)
    return Item(db, file, name, written) if written else None
