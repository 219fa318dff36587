"""Which protocols are dynamic, and which are types too.

This goes by how their functions are written, since resolving those types may itself ask whether a protocol is one.
"""

from collections.abc import Iterator

from cache import Database, query
from queries.ids import ModuleId, module_name
from queries.scopes.names import Scope
from queries.scopes.signature import protocol_declaration, signature
from queries.scopes.type_graph import type_owners
from queries.syntax import nodes
from queries.syntax.trees import descendants
from queries.syntax.written_types import BUILT_IN


def _named_types(clause: nodes.Clause) -> list[nodes.NamedType]:
    written = filter(None, (*(parameter.annotation for parameter in clause.parameters), clause.result))
    return [part for part in descendants(*written, *clause.bounds) if isinstance(part, nodes.NamedType)]


def _is_self(part: nodes.Node) -> bool:
    return isinstance(part, nodes.NamedType) and part.name == nodes.SELF


def mentions_self(clause: nodes.Clause) -> bool:
    return any(map(_is_self, _named_types(clause)))


def _functions(db: Database, protocol: ModuleId) -> Iterator[nodes.Clause]:
    for heads in signature(db, protocol).heads.values():
        yield from (head for head in heads if head.keyword == "def" and mentions_self(head))


def _with_required(db: Database, protocol: ModuleId) -> list[ModuleId]:
    found = [protocol]
    for each in found:
        declaration = protocol_declaration(db, each)
        for bound in declaration.bounds if declaration else ():
            required = Scope(db, each).find_module(nodes.ModuleName(0, bound.protocol.name))
            if required and required not in found:
                found.append(required)
    return found


def _dispatches_on_one_value(clause: nodes.Clause) -> bool:
    mentions = [part for part in _named_types(clause) if part.name == nodes.SELF]
    return len(mentions) == 1 and any(parameter.annotation is mentions[0] for parameter in clause.parameters)


@query
def why_not_dynamic(db: Database, protocol: ModuleId) -> str:
    """Empty for a dynamic one."""
    for each in _with_required(db, protocol):
        declaration = protocol_declaration(db, each)
        for bound in declaration.bounds if declaration else ():
            if any(_is_self(part) for part in descendants(*bound.protocol.arguments)):
                return f"`{module_name(each)}` gives `Self` to `{bound.protocol.name}` as an argument"
        for clause in _functions(db, each):
            if not _dispatches_on_one_value(clause):
                return f"`{clause.name}` does not have `Self` as the type of just one parameter, and nowhere else"
    return ""


def is_dynamic(db: Database, protocol: ModuleId) -> bool:
    return not why_not_dynamic(db, protocol)


@query
def why_not_a_type(db: Database, protocol: ModuleId) -> str:
    """Empty if the protocol has values."""
    for each in _with_required(db, protocol):
        declaration = protocol_declaration(db, each)
        known = {*BUILT_IN, *(parameter.name for parameter in (declaration.parameters if declaration else ()))}
        for clause in _functions(db, each):
            for part in _named_types(clause):
                if part.name[0].islower() and part.name not in known and not type_owners(Scope(db, each), part):
                    return f"`{clause.name}` has a type variable of its own, `{part.name}`"
    return why_not_dynamic(db, protocol)
