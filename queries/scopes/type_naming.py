"""The user's own names for types, for messages."""

from cache import Database, query
from cache.record import Record
from queries.ids import ModuleId, library_module, module_name
from queries.modules.index import written_items
from queries.scopes.annotations import declared_type
from queries.scopes.names import Scope
from queries.scopes.signature import type_declaration, type_names
from queries.syntax import nodes
from queries.syntax.trees import descendants
from queries.types.build import substitute
from queries.types.display import show_type
from queries.types.graph import Kind, Type
from queries.types.inference import Bounds
from queries.types.relations import is_subtype

_RESULT = library_module("Result")


@query
def qualifiers(db: Database, module: ModuleId) -> tuple[ModuleId, ...]:
    """The other modules whose names are written in this one."""
    written = set()
    for node in descendants(*written_items(db, module)):
        if isinstance(node, nodes.ModuleName):
            written.add(node.name)
        elif isinstance(node, nodes.NamedType) and "." in node.name:
            written.add(node.name.rpartition(".")[0])
    found = (Scope(db, module).find_module(nodes.ModuleName(0, name)) for name in written)
    return tuple(sorted({other for other in found if other and other != module}))


class Aliases(Record, frozen=True):
    plain: dict[str, str]  # The nearest name of each type, by its digest.
    generic: tuple[tuple[Type, str, tuple[str, ...]], ...]  # A type, its name and its parameters, nearest first.


@query
def type_aliases(db: Database, module: ModuleId) -> Aliases:
    names: dict[str, str] = {}
    generic = []
    plain = (module, *(imported.module for imported in Scope(db, module).imports()))
    for source in dict.fromkeys((*plain, *qualifiers(db, module))):
        for name in type_names(db, source):
            whole, declaration = declared_type(db, source, name).type, type_declaration(db, source, name)
            if declaration and not declaration.opaque and not whole.erroneous and whole.kind != Kind.OPAQUE:
                is_in_prelude = source == _RESULT and not any(name in type_names(db, near) for near in plain)
                shown = name if source in plain or is_in_prelude else f"{module_name(source)}.{name}"
                if not declaration.parameters:
                    names.setdefault(whole.digest, shown)
                elif _is_distinctive(whole):
                    generic.append((whole, shown, declaration.parameters))
    return Aliases(names, tuple(generic))


def names_in(db: Database, module: ModuleId, shown: Type) -> dict[Type, str]:
    """Names for `shown` and its parts."""
    aliases = type_aliases(db, module)
    names: dict[Type, str] = {}
    seen: set[Type] = set()

    def visit(part: Type) -> None:
        if part in seen:
            return
        seen.add(part)
        if name := aliases.plain.get(part.digest) or generic_name(part):
            names[part] = name
        if not (name and part.cyclic):  # A named recursive type is never spelled out.
            for child in part.children:
                visit(child)

    def generic_name(part: Type) -> str:
        for whole, name, parameters in aliases.generic if _is_distinctive(part) else ():
            if all(member.variables or is_subtype(member, part) for member in whole.members):
                bounds = Bounds(parameters)
                bounds.constrain(part, whole)
                arguments = bounds.solve()
                if substitute(whole, arguments) is part:
                    for argument in arguments.values():
                        visit(argument)
                    return f"{name}({', '.join(show_type(argument, names) for argument in arguments.values())})"
        return ""

    visit(shown)
    return names


def _is_distinctive(whole: Type) -> bool:
    """A general alias such as `Pair(a, b)` or `Maybe(a)` would match unrelated types, so messages do not use it."""
    return whole.cyclic or sum(member.kind != Kind.VARIABLE for member in whole.members) > 1
