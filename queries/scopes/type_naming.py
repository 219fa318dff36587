"""The user's own names for types, for messages."""

from cache import Database, query
from queries.ids import ModuleId, module_name
from queries.modules.index import written_items
from queries.scopes.annotations import declared_type
from queries.scopes.names import Scope
from queries.scopes.signature import type_declaration, type_names
from queries.syntax import nodes
from queries.syntax.trees import descendants
from queries.types.build import substitute
from queries.types.display import show_type
from queries.types.graph import Kind, Type, reachable
from queries.types.inference import Bounds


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


@query
def type_aliases(db: Database, module: ModuleId) -> tuple[tuple[Type, str, tuple[str, ...]], ...]:
    """Each type that has a name here, that name, and its parameters. The nearest come first."""
    named = []
    plain = (module, *(imported.module for imported in Scope(db, module).imports()))
    for source in dict.fromkeys((*plain, *qualifiers(db, module))):
        for name in type_names(db, source):
            whole, declaration = declared_type(db, source, name).type, type_declaration(db, source, name)
            if declaration and not declaration.opaque and not whole.erroneous and whole.kind != Kind.OPAQUE:
                shown = name if source in plain else f"{module_name(source)}.{name}"
                named.append((whole, shown, declaration.parameters))
    return tuple(named)


def names_in(db: Database, module: ModuleId, shown: Type) -> dict[Type, str]:
    """Names for `shown` and its parts."""
    aliases = type_aliases(db, module)
    names = {whole: name for whole, name, parameters in reversed(aliases) if not parameters}
    generic = [alias for alias in aliases if alias[2] and _is_distinctive(alias[0])]
    for part in reversed(reachable(shown)) if generic else ():
        for whole, name, parameters in generic if part not in names and _is_distinctive(part) else ():
            bounds = Bounds(parameters)
            bounds.constrain(part, whole)
            arguments = bounds.solve()
            if substitute(whole, arguments) is part:
                names[part] = f"{name}({', '.join(show_type(argument, names) for argument in arguments.values())})"
                break
    return names


def _is_distinctive(whole: Type) -> bool:
    """`Pair(a, b)` or `Maybe(a)` would claim types that have nothing to do with them."""
    return whole.cyclic or sum(member.kind != Kind.VARIABLE for member in whole.members) > 1
