"""Resolving each name in an item to its symbols."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.hir import nodes as typed
from queries.ide.doctests import inspected_names
from queries.ide.items import Item, Operation, as_module, find_item, item_extents
from queries.ide.lexical import Visible, is_module_or_alias
from queries.ide.symbols import (
    BUILT_IN_TYPES,
    CONSTANT,
    FIELD,
    MACRO,
    MODULE,
    TYPE,
    TYPE_VARIABLE,
    VARIABLE,
    Symbol,
    callables,
    clause_symbol,
    declarations_named,
    function_symbol,
    header_variables,
    leading,
    local_symbol,
    module_symbol,
    places_of,
    protocol_symbols,
    scope_candidates,
    symbol_arities,
    visible_types,
)
from queries.ids import NO_MODULE, ModuleId, in_library, library_module, module_name
from queries.modules.index import find_module
from queries.places import Place, Span, make_span, span_end, span_start
from queries.scopes.signature import type_names
from queries.syntax import nodes
from queries.syntax.doctests import without_prompts
from queries.syntax.files import offsets, source_map, source_text
from queries.syntax.trees import descendants
from queries.types.graph import Kind
from queries.types.relations import visible_members

USE, DECLARATION, PARAMETER, IMPLIED, OPERATOR = range(5)
_IMPLIED_BY: Final = {"to_string": "#{", "__using__": "use ", "__derive__": "derive "}
_BEFORE_OPERATOR: Final = re.compile(r"(?>[\s)]|#.*)*+")


class Reference(Record, frozen=True):
    """A call refers to every family on its chain, and a field of a union to that field of each member.

    A `PARAMETER` is a declaration too. `IMPLIED` marks the `to_string` of an interpolation, on the value's span,
    and `OPERATOR` an operator or a `[` that calls a protocol. A function of a `defimpl` declares its protocol's too.
    """

    span: Span
    symbols: tuple[Symbol, ...]
    role: int

    @property
    def declares(self) -> bool:
        return self.role in (DECLARATION, PARAMETER)


@query
def item_references(db: Database, file: str, item: str) -> tuple[Reference, ...]:
    """The item's references, in source order."""
    found = find_item(db, file, item)
    return tuple(sorted(dict.fromkeys(_Resolver(found).run()), key=lambda reference: reference.span)) if found else ()


def items_with(db: Database, file: str, kind: str, *names: str) -> dict[int, str]:
    """The items that could refer to one of these names, by their number in the file."""
    extents, text = item_extents(db, file), source_text(db, file)
    pattern = spellings("" if kind == MODULE else names[0], *names[1:])  # An alias hides a module's name.
    return {at: item for at, (start, end, item) in enumerate(extents) if pattern.search(text, start, end)}


def spellings(*names: str) -> re.Pattern[str]:
    """An interpolation calls `to_string`, and `use` and `derive` call a macro, without naming it."""
    return re.compile("|".join(map(re.escape, (*names, *filter(None, map(_IMPLIED_BY.get, names))))))


def trailing(span: Span, name: str) -> Span:
    return make_span(span_end(span) - len(name), span_end(span))


class _Resolver:
    def __init__(self, item: Item) -> None:
        self._item = item
        self._db = item.db
        self._found: list[Reference] = []
        self._arities: dict[Span, int] = {}  # Of the names that are called.
        self._parameters: set[Span] = set()
        self._declared: set[Span] = set()  # Module names that a directive has dealt with.
        self._unwrapped: set[Span] = set()  # `x.name!(` is one token, so the field's span takes in the `!`.
        self._keywords: dict[Span, Span] = {}  # The `use` that stands for each callee of that form.
        self._protocols: set[Span] = set()  # Names that are parsed as types, and can only be protocols.
        self._implemented: dict[Span, ModuleId | None] = {}  # The protocol of each `def` in an implementation.
        self._locals = {
            clause.name_span: local_symbol(visible.functions[0], clause)
            for clause, visible in item.visits
            if isinstance(clause, nodes.Clause) and visible.functions
        }

    def run(self) -> list[Reference]:
        item, own = self._item, self._item.node
        if isinstance(own, nodes.MacroCall) and own.keyword == "derive":
            self._derive(own)
            return self._found
        if isinstance(own, nodes.Clause) and own.owner:
            self._note_members([own], item.protocol)
        for node, visible in item.visits:
            self._visit(node, visible)
        for value in item.values:
            self._expected_value(value)
        return self._found

    def _expected_value(self, value: nodes.String) -> None:
        for span, written, field in inspected_names(value):
            module = find_module(self._db, self._item.module, written)
            if not field:
                self._module(span, written, module)
            elif module:
                self._add(span, self._declared_in([module], FIELD, field))

    def _add(self, span: Span, symbols: Iterable[Symbol], role: int = USE) -> None:
        if distinct := tuple(dict.fromkeys(symbols)):
            self._found.append(Reference(span, distinct, role))

    def _visit(self, node: nodes.Node, visible: Visible) -> None:
        item = self._item
        match node:
            case nodes.Call(_, callee, arguments):
                self._arities[callee.span] = len(arguments)
            case nodes.FunctionReference(_, function, arity):
                self._arities[function.span] = arity
            case nodes.MacroCall(span, call, _, keyword) if keyword:
                self._keywords[call.callee.span] = leading(span, keyword)
            case nodes.Capture(_, body):
                self._capture_parameters(body)
            case nodes.ConstantName(span, name):
                self._add(trailing(span, name), self._declared_in([item.module], CONSTANT, name))
            case nodes.Name(span, name):
                self._name(span, name, visible)
            case nodes.QualifiedName(span, module, name):
                self._add(
                    self._keywords.get(span) or trailing(span, name), self._functions(span, name, module, visible)
                )
            case nodes.Bind(span, name):
                first = visible.variables.get(name, span)
                role = USE if first != span else PARAMETER if span in self._parameters else DECLARATION
                self._add(span, [Symbol(VARIABLE, NO_MODULE, name, 0, first)], role)
            case nodes.Pin(span, name):
                self._add(trailing(span, name), self._variables(span, name, visible))
            case nodes.LambdaClause():
                self._note_parameters(node)
            case nodes.Clause():
                self._note_parameters(node)
                symbol = self._locals.get(node.name_span) or clause_symbol(item.module, node)
                required = protocol_symbols(self._db, self._implemented.get(node.name_span), node.name)
                self._add(node.name_span, [*(s for s in required if s.arity == symbol.arity), symbol], DECLARATION)
            case nodes.Binary() | nodes.Unary() | nodes.Index() if node.span in item.checked.operators:
                self._add(self._operator_span(node), self._reached(item.checked.operators[node.span]), OPERATOR)
            case nodes.Interpolation(_, parts):
                for part in parts:
                    if not isinstance(part, nodes.String):
                        self._add(part.span, self._conversions(part.span, visible), IMPLIED)
            case nodes.Unwrap(span, operand) if operand.span == span:
                self._unwrapped.add(span)
            case nodes.Field(span, _, name) if subject := item.receiver_type(node, visible):
                owners = [m.module for m in visible_members(subject, item.module) if m.kind == Kind.STRUCT]
                self._add(trailing(span - (span in self._unwrapped), name), self._declared_in(owners, FIELD, name))
            case nodes.Struct() | nodes.StructPattern() | nodes.StructType():
                owner = item.scope(visible).find_module(node.module)
                for field in node.fields:
                    symbols = self._declared_in([owner] if owner else [], FIELD, field.name)
                    self._add(leading(field.span, field.name), symbols)
            case _:
                self._visit_declaration(node, visible)

    def _visit_declaration(self, node: nodes.Node, visible: Visible) -> None:
        item = self._item
        match node:
            case nodes.ModuleName(span, name) if node is item.node:
                self._module(span, name, item.module, DECLARATION)
            case nodes.ProtocolDeclaration():
                self._module(item.name_span, module_name(item.module), item.module, DECLARATION)
            case nodes.Bound(_, _, protocol):
                self._protocols.add(protocol.span)
            case nodes.Implementation(_, protocol, _, _, members):
                self._protocols.add(protocol.span)
                if members:
                    self._note_members(members.statements, item.scope(visible).find_module(as_module(protocol)))
            case nodes.Quote(_, body) if isinstance(item.node, nodes.Clause) and item.node.name == "__derive__":
                self._note_members(body.statements, item.module)
            case nodes.ModuleName(_, name) | nodes.NamedType(_, name) if visible.quote_site and name.startswith(
                nodes.OWN_MODULE
            ):
                pass  # It means the module that calls the macro.
            case nodes.ModuleName(span, name) if span not in self._declared:
                self._module(span, name, item.scope(visible).find_module(node))
            case nodes.ConstantDeclaration() if node is item.node:
                self._add(node.name_span, [Symbol(CONSTANT, item.module, node.name)], DECLARATION)
            case nodes.Alias(_, modules):
                for written, _ in modules:
                    self._declared.add(written.span)
                    in_full = find_module(self._db, item.module, written.name)
                    self._module(written.span, written.name, in_full or item.scope(visible).find_module(written))
            case nodes.Import(_, modules, _, entries):
                sources = list(filter(None, map(item.scope(visible).find_module, modules)))
                for entry in entries:
                    self._import_entry(entry, sources)
            case nodes.NamedType(span, name) if span in self._protocols:
                self._module(leading(span, name), name, item.scope(visible).find_module(as_module(node)))
            case nodes.NamedType():
                self._type(node, visible)
            case nodes.TypeDeclaration() if node is item.node:
                self._add(node.name_span, [Symbol(TYPE, item.module, node.name)], DECLARATION)
                self._type_parameters(node)
            case nodes.FieldDeclaration(span, name) if isinstance(item.node, nodes.StructDeclaration):
                self._add(leading(span, name), [Symbol(FIELD, item.module, name)], DECLARATION)

    def _derive(self, node: nodes.MacroCall) -> None:
        """The keyword stands for the macro of each protocol."""
        macros = []
        for written in (part for part in descendants(node) if isinstance(part, nodes.ModuleName)):
            if protocol := self._item.scope(Visible()).find_module(written):
                self._module(written.span, written.name, protocol)
                macros += callables(self._db, protocol, "__derive__")
        self._add(leading(node.span, node.keyword), macros)

    def _note_members(self, members: Iterable[nodes.Node], protocol: ModuleId | None) -> None:
        public = (each.name_span for each in members if isinstance(each, nodes.Clause) and each.keyword == "def")
        self._implemented |= dict.fromkeys(public, protocol)

    def _operator_span(self, node: Operation) -> Span:
        """The tree has only the operands' places."""
        if isinstance(node, nodes.Unary):
            return leading(node.span, node.operator)
        left, operator = (node.left, node.operator) if isinstance(node, nodes.Binary) else (node.subject, "[")
        base, _ = offsets(self._db, Place(self._item.file, self._item.name, 0))
        text = source_text(self._db, self._item.file)
        blanks = _BEFORE_OPERATOR.match(
            without_prompts(text) if self._item.doctests else text, base + span_end(left.span)
        )
        assert blanks is not None
        return make_span(blanks.end() - base, blanks.end() - base + len(operator))

    def _note_parameters(self, node: nodes.Clause | nodes.LambdaClause) -> None:
        self._parameters.update(part.span for part in descendants(*(each.pattern for each in node.parameters)))

    def _capture_parameters(self, body: nodes.Expr) -> None:
        """The first `&1` stands for its declaration."""
        firsts: dict[int, Span] = {}
        for span, number in sorted((n.span, n.number) for n in descendants(body) if type(n) is nodes.CaptureParameter):
            first = firsts.setdefault(number, span)
            self._add(span, [Symbol(VARIABLE, NO_MODULE, f"&{number}", 0, first)], PARAMETER if first == span else USE)

    def _module(self, span: Span, written: str, module: ModuleId | None, role: int = USE) -> None:
        if module:
            self._add(trailing(span, written.rpartition(".")[2]), [module_symbol(module)], role)

    def _import_entry(self, entry: nodes.ImportEntry, sources: list[ModuleId]) -> None:
        name = entry.name
        if entry.arity is None:
            types = (Symbol(TYPE, module, name) for module in sources if name in type_names(self._db, module))
            self._add(trailing(entry.span, name), types)
        else:
            named = (symbol for module in sources for symbol in callables(self._db, module, name, private=True))
            self._add(leading(entry.span, name), (s for s in named if entry.arity in symbol_arities(self._item, s)))

    def _declared_in(self, owners: list[ModuleId], kind: str, name: str) -> list[Symbol]:
        named = (declared.symbol for owner in owners for declared in declarations_named(self._db, owner, name))
        return [symbol for symbol in named if symbol.kind == kind]

    def _type(self, node: nodes.NamedType, visible: Visible) -> None:
        span, scope = leading(node.span, node.name), self._item.scope(visible)
        prefix, _, name = node.name.rpartition(".")
        owner = scope.find_module(nodes.ModuleName(0, prefix)) if prefix else None
        shared = [] if visible.quote_site else header_variables(self._item, node.name)
        if shared and node.name == nodes.SELF:
            self._add(span, shared)
        elif owner and name in type_names(self._db, owner):
            self._module(leading(span, prefix), prefix, owner)
            self._add(trailing(span, name), [Symbol(TYPE, owner, name)])
        elif declared := visible_types(self._item, visible).get(node.name):
            self._add(span, [declared])
        elif node.name in BUILT_IN_TYPES:
            self._add(span, [Symbol(TYPE, library_module(""), name)])
        elif shared:
            declares = Place(self._item.file, self._item.name, span) in places_of(self._db, shared[0])
            self._add(span, shared, DECLARATION if declares else USE)
        elif first := visible.type_variables.get(node.name):
            self._add(span, [Symbol(TYPE_VARIABLE, NO_MODULE, name, 0, first)], DECLARATION if first == span else USE)
        elif is_module_or_alias(name):
            self._module(span, node.name, scope.find_module(nodes.ModuleName(0, node.name)))

    def _type_parameters(self, node: nodes.TypeDeclaration) -> None:
        """The tree has only their names, so their places come from the text."""
        if node.parameters:
            file = self._item.file
            base, text = source_map(self._db, file).items[self._item.name], source_text(self._db, file)
            between = text[base + span_end(node.name_span) : base + span_start(node.body.span)]
            for word in re.finditer(r"#.*|[\w?]+", between):
                if word[0] in node.parameters:
                    span = leading(make_span(span_end(node.name_span) + word.start(), 0), word[0])
                    self._add(span, [Symbol(TYPE_VARIABLE, NO_MODULE, word[0], 0, node.name_span)], DECLARATION)

    def _variables(self, span: Span, name: str, visible: Visible) -> list[Symbol]:
        binders = self._item.checked.binders.get(span) or filter(None, [visible.variables.get(name)])
        return [Symbol(VARIABLE, NO_MODULE, name, 0, binder) for binder in binders]

    def _name(self, span: Span, name: str, visible: Visible) -> None:
        checked = self._item.checked
        is_variable = span in checked.binders and span not in self._arities and span not in checked.calls
        functions = [] if is_variable else self._functions(span, name, None, visible)  # Looking is slow.
        is_macro = span in self._arities and functions and functions[0].kind == MACRO
        variables = [] if is_macro or span in checked.calls else self._variables(span, name, visible)
        if visible.quote_site and not (variables or functions):  # The quotes of one expansion share their variables.
            quoted = (
                at for node, at in self._item.visits if at.quote_site and type(node) is nodes.Bind and node.name == name
            )
            variables = [
                Symbol(VARIABLE, NO_MODULE, name, 0, at.variables[name]) for at in quoted if name in at.variables
            ]
        if variables and (span in checked.binders or span not in self._arities or not functions):
            # A macro may make a pattern of its argument.
            self._add(span, variables, DECLARATION if variables[0].origin == span else USE)
        else:
            self._add(span, functions)

    def _reached(self, calls: list[tuple[typed.Dispatch, typed.Function]]) -> list[Symbol]:
        found = []
        for dispatch, owner in calls:
            for function in (target.function for chain in dispatch.chains for target in chain.targets):
                if not isinstance(function, int):
                    found.append(function_symbol(self._db, function))
                elif local := self._locals.get(owner.locals[function].clauses[0].name_span):
                    found.append(local)
        return found

    def _conversions(self, span: Span, visible: Visible) -> list[Symbol]:
        if visible.macro_site or visible.quote_site:
            seen = scope_candidates(self._item, visible, "to_string", None)
            return [symbol for candidates in seen for symbol in candidates.symbols if not in_library(symbol.module)]
        return self._reached(self._item.checked.conversions.get(span, []))

    def _functions(self, span: Span, name: str, qualifier: nodes.ModuleName | None, visible: Visible) -> list[Symbol]:
        """The families that the checker chose, or else every candidate."""
        calls = [call for call in self._item.checked.calls.get(span, ()) if call[0].name == name]
        if calls:
            return self._reached(calls)
        named = [
            symbol
            for candidates in scope_candidates(self._item, visible, name, qualifier)
            for symbol in candidates.symbols
        ]
        if not named and qualifier and (module := self._item.scope(visible).find_module(qualifier)):
            named = callables(self._db, module, name, private=True)
        named = [symbol for symbol in named if self._arities.get(span) in symbol_arities(self._item, symbol)] or named
        return [symbol for symbol in named if symbol.kind == named[0].kind]
