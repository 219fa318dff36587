"""The things that a name can mean, and where they are declared."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Final, NamedTuple

from cache import Database, query
from cache.record import Record
from queries.ide.items import Item
from queries.ide.lexical import Visible
from queries.ids import NO_MODULE, ModuleId, module_name
from queries.macros.items import expanded_items
from queries.modules.index import module_file
from queries.modules.scope_order import IMPLEMENTATION_SCOPE, LOCAL_SCOPE, qualified_scopes, unqualified_scopes
from queries.places import Place, Span, make_span, span_start
from queries.scopes.dynamic_protocols import mentions_self
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload
from queries.scopes.members import protocol_functions
from queries.scopes.signature import protocol_declaration, struct_declaration, type_names
from queries.syntax import nodes
from queries.syntax.desugar import arities
from queries.syntax.files import file_modules
from queries.syntax.written_types import BUILT_IN, CONTAINERS

MODULE, FUNCTION, MACRO, TYPE, FIELD = "module", "function", "macro", "type", "field"
CONSTANT, VARIABLE, TYPE_VARIABLE = "constant", "variable", "type variable"
# Only answers have these kinds: the symbol of a protocol is a module's, and an implementation has none.
PROTOCOL, IMPLEMENTATION = "protocol", "implementation"
BUILT_IN_TYPES: Final = (*BUILT_IN, *CONTAINERS, "AST")


class Symbol(Record, frozen=True):
    """A function or macro is a whole family, with the short forms that its defaults give.

    A local symbol has no module, and is identified by its first span. A constant's name has no `@`.
    `owner` is the item of the `defimpl` that holds a function, or of the header that declares a type variable.
    """

    kind: str
    module: ModuleId
    name: str
    arity: int = 0
    origin: Span = 0
    owner: str = ""

    @property
    def is_within_file(self) -> bool:
        return bool(self.owner) or not self.module


class Declaration(Record, frozen=True):
    symbol: Symbol
    item: str
    span: Span
    public: bool
    defaults: int


class ScopeCandidates(NamedTuple):
    """The functions and macros of one scope."""

    scope: str
    symbols: list[Symbol]


def leading(span: Span, name: str) -> Span:
    return make_span(span_start(span), span_start(span) + len(name))


def clause_symbol(module: ModuleId, clause: nodes.Clause, origin: Span = 0) -> Symbol:
    kind = MACRO if clause.keyword == "defmacro" else FUNCTION
    return Symbol(kind, module, clause.name, len(clause.parameters), origin, clause.owner)


def local_symbol(block: tuple[nodes.Clause, ...], clause: nodes.Clause) -> Symbol:
    namesakes = (other for other in block if other.name == clause.name)
    first = next(other for other in namesakes if clause_symbol(NO_MODULE, other) == clause_symbol(NO_MODULE, clause))
    return clause_symbol(NO_MODULE, clause, first.name_span)


def _header_variables(db: Database, module: ModuleId, header: nodes.Item) -> Iterator[tuple[str, Span]]:
    """The type variables that a header shares with other items, `Self` among them."""
    if isinstance(header, nodes.StructDeclaration | nodes.ProtocolDeclaration):
        yield from ((parameter.name, parameter.span) for parameter in header.parameters)
    if isinstance(header, nodes.ProtocolDeclaration):
        yield nodes.SELF, header.span
    elif isinstance(header, nodes.Implementation):
        yield nodes.SELF, (header.type or header).span
        struct = None if header.type else struct_declaration(db, module)
        taken = {*BUILT_IN, *(parameter.name for parameter in (struct.parameters if struct else ()))}
        named = Visible().naming([header.type]).naming([header.protocol, *header.bounds]).type_variables
        yield from ((name, span) for name, span in named.items() if name not in taken)


@query
def declarations(db: Database, module: ModuleId) -> dict[str, tuple[Declaration, ...]]:
    """A module's declarations by name, in source order, including those that macros make."""
    found: dict[str, list[Declaration]] = {}

    def add(symbol: Symbol, item: str, span: Span, public: bool = True, defaults: int = 0) -> None:
        found.setdefault(symbol.name, []).append(Declaration(symbol, item, span, public, defaults))

    for item in expanded_items(db, module).items:
        if isinstance(item, nodes.Clause):
            add(clause_symbol(module, item), item.item, item.name_span, item.keyword != "defp", len(arities(item)) - 1)
        elif isinstance(item, nodes.ConstantDeclaration):
            add(Symbol(CONSTANT, module, item.name), item.item, item.name_span, public=False)
        elif isinstance(item, nodes.TypeDeclaration):
            add(Symbol(TYPE, module, item.name), item.item, item.name_span)
        elif isinstance(item, nodes.StructDeclaration):
            for field in item.fields:
                span = field.span if "/" in item.item else leading(field.span, field.name)
                add(Symbol(FIELD, module, field.name), item.item, span)
        for name, span in _header_variables(db, module, item):
            add(Symbol(TYPE_VARIABLE, module, name, owner=item.item), item.item, span, public=False)
    return {name: tuple(declared) for name, declared in found.items()}


@query
def declarations_named(db: Database, module: ModuleId, name: str) -> tuple[Declaration, ...]:
    return declarations(db, module).get(name, ())


def function_symbol(db: Database, function: FunctionId) -> Symbol:
    """For a short form, that of the clause whose defaults give it."""
    longer = [d for d in declarations_named(db, function.module, function.name) if d.defaults]
    own = overload(db, function) if longer else None
    written = (declared.symbol for declared in longer if own and declared.item == own.item)
    return next(written, Symbol(FUNCTION, function.module, function.name, function.arity, owner=function.owner))


def protocol_symbols(db: Database, protocol: ModuleId | None, name: str | None) -> list[Symbol]:
    """A protocol's functions of this name, or of any."""
    functions = (function.id for function in protocol_functions(db, protocol)) if protocol else ()
    return [Symbol(FUNCTION, each.module, each.name, each.arity) for each in functions if name in (None, each.name)]


def is_protocol(db: Database, symbol: Symbol) -> bool:
    return symbol.kind == MODULE and protocol_declaration(db, symbol.module) is not None


def header_variables(item: Item, name: str | None = None) -> list[Symbol]:
    """The type variables, of this name or of any, that an item has from a `defstruct`, `defprotocol` or `defimpl`."""
    db, node = item.db, item.node
    headers: list[nodes.Item | None] = [item.header]
    if isinstance(node, nodes.StructDeclaration | nodes.ProtocolDeclaration):
        headers = [node]
    elif item.header and item.header.type is None:
        headers.append(struct_declaration(db, item.module))
    elif isinstance(node, nodes.Clause) and not item.header and (name is None or mentions_self(node)):
        headers = [protocol_declaration(db, item.module)]
    owners = {header.item for header in headers if header}
    found = (declared.symbol for declared in _declared(db, item.module, name)) if owners else ()
    return [symbol for symbol in found if symbol.kind == TYPE_VARIABLE and symbol.owner in owners]


def symbol_arities(item: Item, symbol: Symbol) -> range:
    """The numbers of arguments that a function or macro, as `item` names it, may be called with."""
    if symbol.module:
        named = declarations_named(item.db, symbol.module, symbol.name)
        defaults = [declared.defaults for declared in named if declared.symbol == symbol]
    else:
        defaults = [len(arities(clause)) - 1 for clause in local_clauses(item, symbol)]
    return range(symbol.arity - max(defaults, default=0), symbol.arity + 1)


def local_clauses(item: Item, symbol: Symbol) -> list[nodes.Clause]:
    named = ((node, at) for node, at in item.visits if type(node) is nodes.Clause and node.name == symbol.name)
    return [clause for clause, at in named if at.functions and local_symbol(at.functions[0], clause) == symbol]


def module_symbol(module: ModuleId) -> Symbol:
    return Symbol(MODULE, module, module_name(module).rpartition(".")[2])


def places_of(db: Database, symbol: Symbol) -> list[Place]:
    """Where a symbol that is not local is declared: for a family, each clause."""
    file = module_file(db, symbol.module)
    if symbol.kind == MODULE:
        written = (module for module in file_modules(db, file) if module.name == module_name(symbol.module))
        return [Place(file, module.item, module.name_span) for module in written][:1]
    named = declarations_named(db, symbol.module, symbol.name)
    return [Place(file, declared.item, declared.span) for declared in named if declared.symbol == symbol]


def _declared(db: Database, module: ModuleId, name: str | None) -> Iterable[Declaration]:
    if name is None:
        return (declared for group in declarations(db, module).values() for declared in group)
    return declarations_named(db, module, name)


def callables(db: Database, module: ModuleId, name: str | None, private: bool = False) -> list[Symbol]:
    """A module's functions and macros of this name, or of any."""
    found = (declared.symbol for declared in _declared(db, module, name) if private or declared.public)
    return [symbol for symbol in dict.fromkeys(found) if symbol.kind in (FUNCTION, MACRO) and not symbol.owner]


def scope_candidates(
    item: Item, visible: Visible, name: str | None, qualifier: nodes.ModuleName | None
) -> Iterator[ScopeCandidates]:
    """The functions and macros of each scope that a call would try, innermost first."""
    db, scope = item.db, item.scope(visible)
    if qualifier is not None:
        module = scope.find_module(qualifier)
        outer_scopes = qualified_scopes(module) if module else []
    else:
        outer_scopes = unqualified_scopes(item.module, scope.imports())
        for block in visible.functions:
            named = (local_symbol(block, clause) for clause in block if name in (None, clause.name))
            yield ScopeCandidates(LOCAL_SCOPE, list(dict.fromkeys(named)))
        if item.owner:
            private = (declared.symbol for declared in _declared(db, item.module, name) if not declared.public)
            helpers = [symbol for symbol in private if symbol.kind == FUNCTION and symbol.owner == item.owner]
            own = dict.fromkeys([*helpers, *protocol_symbols(db, item.protocol, name)])
            yield ScopeCandidates(IMPLEMENTATION_SCOPE, list(own))
    for outer in outer_scopes:
        admitted = (
            symbol
            for source in outer.sources
            for symbol in callables(db, source.module, name, outer.sees_private)
            if any(outer.admits(source, symbol.name, arity) for arity in symbol_arities(item, symbol))
        )
        symbols = list(dict.fromkeys(admitted))
        if symbols or not outer.is_last_resort:
            yield ScopeCandidates(outer.title, symbols)


def visible_types(item: Item, visible: Visible) -> dict[str, Symbol]:
    farthest_first = reversed(unqualified_scopes(item.module, item.scope(visible).imports()))
    return {
        name: Symbol(TYPE, source.module, name)
        for outer in farthest_first
        for source in outer.sources
        for name in type_names(item.db, source.module)
        if source.admits(name, None)
    }
