"""How a declaration is shown to a reader: its head as source, with what is inferred filled in, and its comment."""

from __future__ import annotations

from typing import NamedTuple

from msgspec.structs import replace

from cache import Database, query
from queries.hir.check import hir
from queries.ide.items import Item, display
from queries.ide.lexical import Visible
from queries.ide.printer import printer
from queries.ide.symbols import CONSTANT, FIELD, MACRO, MODULE, Symbol, function_symbol, local_clauses, places_of
from queries.ids import ModuleId, module_name, qualified_name
from queries.macros.items import expanded_items
from queries.modules.index import module_file
from queries.modules.scope_order import IMPLEMENTATION_SCOPE, LOCAL_SCOPE, scope_title
from queries.places import Place
from queries.scopes.bounds import resolve_bounds
from queries.scopes.families import FunctionId, family
from queries.scopes.members import member_family, protocol_functions
from queries.syntax import nodes
from queries.syntax.desugar import CONSTANT_SIGIL, arities
from queries.syntax.files import locate, source_text
from queries.syntax.printer import modifiers, show
from queries.syntax.trees import children
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type

_LONGEST_VALUE = 80
_NAMED_KINDS = (Kind.LIST, Kind.MAP, Kind.TUPLE)  # These name a parameter that every clause destructures.


class Heading(NamedTuple):
    text: str
    places: list[Place]  # One for each clause.
    documentation: str = ""
    parameters: tuple[str, ...] = ()
    types: tuple[Type, ...] = ()  # Of the parameters.
    arities: range = range(0)
    function: FunctionId | None = None  # None for a macro or a local function.
    bounds: tuple[Constraint, ...] = ()


@query
def doc_comments(db: Database, file: str) -> dict[int, str]:
    """The comment lines directly above each line that has any, by line number."""
    found: dict[int, str] = {}
    pending: list[str] = []
    for number, line in enumerate(map(str.strip, source_text(db, file).split("\n")), 1):
        if not line.startswith("#"):
            if pending:
                found[number] = "\n".join(pending)
            pending = []
        elif number > 1 or not line.startswith("#!"):
            pending.append(line[1:].removeprefix(" "))
    return found


def documentation(db: Database, places: list[Place]) -> str:
    """The first comment above any of these places."""
    return next(filter(None, (doc_comments(db, place.file).get(locate(db, place).line) for place in places)), "")


@query
def clause_indexes(db: Database, module: ModuleId) -> dict[str, list[int]]:
    """Where the clauses of each name are among a module's expanded items."""
    found: dict[str, list[int]] = {}
    for index, item in enumerate(expanded_items(db, module).items):
        if isinstance(item, nodes.Clause):
            found.setdefault(item.name, []).append(index)
    return found


def _heading(
    db: Database,
    module: ModuleId,
    clauses: list[nodes.Clause],
    places: list[Place],
    types: tuple[Type, ...] | None = None,
    result: Type | None = None,
) -> Heading:
    """One head for all the clauses of an overload. Each parameter takes the first plain name that a clause gives it."""
    parameters = []
    for index, column in enumerate(zip(*(clause.parameters for clause in clauses))):
        sides = (children(p.pattern) if type(p.pattern) is nodes.BothPattern else [p.pattern] for p in column)
        names = [side for both in sides for side in both if isinstance(side, nodes.Bind)]
        names.sort(key=lambda bind: bind.name.startswith("_"))
        text = printer.show(names[0] if names else column[0].pattern) if names or len(column) == 1 else "_"
        if text == "_" and types and types[index].kind in _NAMED_KINDS:
            text = types[index].kind
        # Clauses may call their type variables differently, so all the annotations come from the first.
        if column[0].annotation:
            text += f" :: {printer.show(column[0].annotation)}"
        elif types:
            text += f" :: {display(db, module, types[index])}"
        if column[0].default:
            text += f" \\\\ {show(column[0].default)}"
        parameters.append(text)
    first = clauses[0]
    shown = printer.show(first.result) if first.result else ""
    if result and not result.erroneous and (not shown or len({printer.show(c.result or first) for c in clauses}) > 1):
        shown = display(db, module, result)
    keyword = "def" if any(clause.keyword == "def" for clause in clauses) else first.keyword
    is_pure, is_export = all(clause.pure for clause in clauses), any(clause.is_export for clause in clauses)
    keyword = modifiers(replace(first, pure=is_pure, is_export=is_export)) + keyword
    text = f"{keyword} {first.name}({', '.join(parameters)})" + (f" :: {shown}" if shown else "")
    text += printer.where(first.bounds)
    if len(clauses) == 1 and first.guard:
        text += f" if {show(first.guard)}"
    return Heading(text, places, documentation(db, places), tuple(parameters), types or (), arities(first))


def _local_headings(item: Item, symbol: Symbol) -> list[Heading]:
    groups: dict[object, list[nodes.Clause]] = {}
    for clause in local_clauses(item, symbol):
        groups.setdefault(id(item.checked.heads.get(clause.name_span)), []).append(clause)
    found = []
    for clauses in groups.values():
        own = item.checked.heads.get(clauses[0].name_span)
        places = [Place(item.file, item.name, clause.name_span) for clause in clauses]
        types, result = (own.parameters, own.result) if own else (None, None)
        bounds = resolve_bounds(item.scope(Visible()), clauses[0].bounds) or ()
        found.append(_heading(item.db, item.module, clauses, places, types, result)._replace(bounds=bounds))
    return found


def _family_headings(db: Database, symbol: Symbol, private: bool) -> list[Heading]:
    module, file = symbol.module, module_file(db, symbol.module)
    written = expanded_items(db, module).items
    named = (written[index] for index in clause_indexes(db, module).get(symbol.name, ()))
    clauses = {item.item: item for item in named if isinstance(item, nodes.Clause)}
    key = (symbol.name, symbol.arity)
    checked = member_family(db, module, symbol.owner, *key) if symbol.owner else family(db, module, *key)
    if symbol.kind == MACRO or (symbol.owner and not checked.overloads):
        places = places_of(db, symbol)
        return [_heading(db, module, [clauses[place.item] for place in places], places)] if places else []
    found = []
    for own in checked.overloads:
        members = [clauses[item] for item, _ in own.members]
        is_short_form = len(members[0].parameters) > symbol.arity
        if (symbol.owner or (own.inside if private else own.public)) and not is_short_form:
            result = own.result if all(clause.result for clause in members) else hir(db, own.id).result
            places = [Place(file, clause.item, clause.name_span) for clause in members]
            heading = _heading(db, module, members, places, own.parameters, result)
            if own.implements and not heading.documentation:
                heading = heading._replace(documentation=function_heading(db, own.implements).documentation)
            found.append(heading._replace(function=own.id, bounds=own.bounds))
    return found


def function_heading(db: Database, function: FunctionId) -> Heading:
    """The heading of a public overload, or of one in an implementation. It may not be a short form."""
    return next(h for h in _family_headings(db, function_symbol(db, function), False) if h.function == function)


def overloads(db: Database, symbol: Symbol, item: Item | None = None, private: bool = False) -> list[Heading]:
    """The overloads that `item` can call, or else the public ones. One with no comment inherits the last."""
    if item and not symbol.module:
        found = _local_headings(item, symbol)
    else:
        found = _family_headings(db, symbol, private or (item is not None and item.module == symbol.module))
        found = _family_headings(db, symbol, True) if item and not found else found
    for index in range(1, len(found)):
        found[index] = found[index]._replace(documentation=found[index].documentation or found[index - 1].documentation)
    return found


def constant_type(db: Database, module: ModuleId, name: str) -> Type:
    return hir(db, FunctionId(module, CONSTANT_SIGIL + name, 0, 0)).result


def is_bare_number(node: nodes.ConstantDeclaration) -> bool:
    """Such a constant has no type of its own, and is typed at each use."""
    return node.annotation is None and isinstance(node.value, nodes.Integer | nodes.Float)


def _constant_heading(db: Database, module: ModuleId, node: nodes.ConstantDeclaration) -> str:
    own, value = constant_type(db, module, node.name), show(node.value)
    value = value if len(value) <= _LONGEST_VALUE else value[: _LONGEST_VALUE - 1] + "…"
    if is_bare_number(node) or own.erroneous:
        return f"@{node.name} {value}"
    return f"@{node.name} :: {printer.show(node.annotation) if node.annotation else display(db, module, own)} = {value}"


def declaration_heading(db: Database, symbol: Symbol) -> Heading:
    """The heading of a module, a type, a constant or a field."""
    places = places_of(db, symbol)
    text = f"defmodule {module_name(symbol.module)}" if symbol.kind == MODULE else symbol.name
    for item in expanded_items(db, symbol.module).items if places else ():
        if isinstance(item, nodes.TypeDeclaration) and item.item == places[0].item:
            text = printer.show(item).partition(" = ")[0] if item.opaque else printer.show(item)
        elif isinstance(item, nodes.ConstantDeclaration) and item.item == places[0].item and symbol.kind == CONSTANT:
            text = _constant_heading(db, symbol.module, item)
        elif isinstance(item, nodes.ProtocolDeclaration) and symbol.kind == MODULE:
            heads = (function_heading(db, function.id).text for function in protocol_functions(db, symbol.module))
            text = "\n  ".join([printer.show(item), *heads])
        elif isinstance(item, nodes.StructDeclaration) and symbol.kind == MODULE:
            text += "\n\n" + printer.show(item)
        elif isinstance(item, nodes.StructDeclaration) and symbol.kind == FIELD:
            text = next((printer.show(field) for field in item.fields if field.name == symbol.name), text)
    return Heading(text, places, documentation(db, places))


def qualified(symbol: Symbol) -> str:
    """The qualified name, such as `List.map/2`."""
    return f"{qualified_name(symbol.module, symbol.name)}/{symbol.arity}"


def scope_of(symbol: Symbol) -> str:
    if symbol.owner:
        return IMPLEMENTATION_SCOPE
    return scope_title(symbol.module) if symbol.module else LOCAL_SCOPE
