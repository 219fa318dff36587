"""A module's declarations without their bodies, and small projections of them that give readers early cutoff."""

from typing import TypeVar

from msgspec.structs import replace

from cache import Database, query
from cache.record import Record
from queries.ids import ModuleId
from queries.macros.items import expanded_items
from queries.syntax import nodes
from queries.syntax.desugar import CONSTANT_SIGIL, arities, constant_function

Bare = (
    nodes.Clause
    | nodes.TypeDeclaration
    | nodes.StructDeclaration
    | nodes.Directive
    | nodes.ProtocolDeclaration
    | nodes.Implementation
)
_NO_BODY, _SOME_EXPRESSION = nodes.Block(0, ()), nodes.Nil(0)
_Defaulted = TypeVar("_Defaulted", nodes.FieldDeclaration, nodes.Parameter)


class Signature(Record, frozen=True):
    """Where a name is declared twice, the first counts. The spans that remain are relative to their own item."""

    heads: dict[str, tuple[nodes.Clause, ...]]
    types: dict[str, nodes.TypeDeclaration]
    struct: nodes.StructDeclaration | None
    directives: tuple[nodes.Directive, ...]
    protocol: nodes.ProtocolDeclaration | None
    implementations: dict[str, nodes.Implementation]  # By item.
    members: dict[str, tuple[nodes.Clause, ...]]  # The heads in each implementation.


@query
def bare_items(db: Database, module: ModuleId) -> tuple[Bare, ...]:
    """The declarations without their code. An edit to a body leaves this equal, so its readers do not run again."""
    bare: list[Bare] = []
    for item in expanded_items(db, module).items:
        if isinstance(item, nodes.Clause):
            if item.keyword != "defmacro":
                guard = None if item.guard is None else _SOME_EXPRESSION
                parameters = item.parameters
                if len(arities(item)) > 1:
                    parameters = tuple([_without_default(parameter) for parameter in parameters])
                bare.append(replace(item, span=0, parameters=parameters, guard=guard, body=_NO_BODY))
        elif isinstance(item, nodes.ConstantDeclaration):
            # A bare number is typed at each use, so it is part of the signature.
            is_number = item.annotation is None and isinstance(item.value, nodes.Integer | nodes.Float)
            body = nodes.Block(0, (replace(item.value, span=0),)) if is_number else _NO_BODY
            bare.append(replace(constant_function(item), span=0, body=body))
        elif isinstance(item, nodes.StructDeclaration):
            bare.append(replace(item, span=0, fields=tuple(map(_without_default, item.fields))))
        elif isinstance(
            item, nodes.TypeDeclaration | nodes.Directive | nodes.ProtocolDeclaration | nodes.Implementation
        ):
            bare.append(item)
    return tuple(bare)


@query
def signature(db: Database, module: ModuleId) -> Signature:
    heads: dict[str, list[nodes.Clause]] = {}
    types: dict[str, nodes.TypeDeclaration] = {}
    struct = protocol = None
    written: list[nodes.Directive] = []
    implementations: dict[str, nodes.Implementation] = {}
    members: dict[str, tuple[nodes.Clause, ...]] = {}
    for item in bare_items(db, module):
        if isinstance(item, nodes.Clause) and item.owner:
            members[item.owner] = (*members.get(item.owner, ()), item)
        elif isinstance(item, nodes.Clause):
            if not (item.name.startswith(CONSTANT_SIGIL) and item.name in heads):
                heads.setdefault(item.name, []).append(item)
        elif isinstance(item, nodes.TypeDeclaration):
            types.setdefault(item.name, item)
        elif isinstance(item, nodes.StructDeclaration):
            struct = struct or item
        elif isinstance(item, nodes.ProtocolDeclaration):
            protocol = item
        elif isinstance(item, nodes.Implementation):
            implementations[item.item] = item
        else:
            written.append(item)
    named = {name: tuple(clauses) for name, clauses in heads.items()}
    return Signature(named, types, None if protocol else struct, tuple(written), protocol, implementations, members)


def _without_default(node: _Defaulted) -> _Defaulted:
    return node if node.default is None else replace(node, span=0, default=_SOME_EXPRESSION)


@query
def named_heads(db: Database, module: ModuleId, name: str) -> tuple[nodes.Clause, ...]:
    return signature(db, module).heads.get(name, ())


@query
def function_names(db: Database, module: ModuleId) -> tuple[tuple[str, int], ...]:
    heads = signature(db, module).heads
    return tuple(dict.fromkeys((name, arity) for name in heads for head in heads[name] for arity in arities(head)))


@query
def public_names(db: Database, module: ModuleId) -> tuple[str, ...]:
    heads = signature(db, module).heads
    return tuple(name for name in heads if any(head.keyword != "defp" for head in heads[name]))


@query
def type_declaration(db: Database, module: ModuleId, name: str) -> nodes.TypeDeclaration | None:
    return signature(db, module).types.get(name)


@query
def type_names(db: Database, module: ModuleId) -> tuple[str, ...]:
    return tuple(signature(db, module).types)


@query
def struct_declaration(db: Database, module: ModuleId) -> nodes.StructDeclaration | None:
    return signature(db, module).struct


@query
def has_struct(db: Database, module: ModuleId) -> bool:
    return struct_declaration(db, module) is not None


@query
def directives(db: Database, module: ModuleId) -> tuple[nodes.Directive, ...]:
    return signature(db, module).directives


@query
def protocol_declaration(db: Database, module: ModuleId) -> nodes.ProtocolDeclaration | None:
    return signature(db, module).protocol


@query
def implementation_items(db: Database, module: ModuleId) -> tuple[str, ...]:
    return tuple(signature(db, module).implementations)


@query
def implementation_declaration(db: Database, module: ModuleId, item: str) -> nodes.Implementation | None:
    return signature(db, module).implementations.get(item)


@query
def member_heads(db: Database, module: ModuleId, owner: str, name: str) -> tuple[nodes.Clause, ...]:
    return tuple(head for head in signature(db, module).members.get(owner, ()) if head.name == name)


@query
def member_names(db: Database, module: ModuleId, owner: str) -> tuple[tuple[str, int], ...]:
    heads = signature(db, module).members.get(owner, ())
    return tuple(dict.fromkeys((head.name, arity) for head in heads for arity in arities(head)))


@query
def enclosing_implementation(db: Database, module: ModuleId, item: str) -> nodes.Implementation | None:
    found = signature(db, module)
    owners = (owner for owner, heads in found.members.items() if any(head.item == item for head in heads))
    return found.implementations.get(next(owners, ""))
