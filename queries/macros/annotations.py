"""Written types in code that is not checked: a macro's body, and functions whose signatures wait on the expansion."""

from typing import Final

from queries.macros.lookup import STRUCT, MacroScope
from queries.syntax import nodes
from queries.syntax.written_types import BUILT_IN, CONTAINERS, NEWER_BUILT_IN, literal_type, type_parts
from queries.types import build
from queries.types.graph import Kind, Type, intern

ANYTHING: Final = build.variable("_")
_DEEPEST: Final = 4  # Only the outer layers of a type are looked at, so recursive ones need no care.
_SHAPES: Final[dict[type, str]] = {
    nodes.TupleType: Kind.TUPLE,
    nodes.ListType: Kind.LIST,
    nodes.FunctionType: Kind.FUNCTION,
}


def outer_type(written: nodes.TypeExpr | None, scope: MacroScope) -> Type:
    """An opaque type is its representation here, and a name that is not known takes anything."""
    return ANYTHING if written is None else _read(written, scope, {}, ())


def _read(written: nodes.TypeExpr, scope: MacroScope, given: dict[str, Type], around: tuple[str, ...]) -> Type:
    if isinstance(written, nodes.StructType):
        return _struct(written.module, scope)
    if around.count("") > _DEEPEST:
        return ANYTHING
    inner = around if isinstance(written, nodes.UnionType | nodes.NamedType) else (*around, "")
    parts = tuple(_read(part, scope, given, inner) for part in type_parts(written))
    if isinstance(written, nodes.NamedType):
        return given.get(written.name) or _named(written, parts, scope, around)
    if isinstance(written, nodes.UnionType):
        return build.union(parts)
    if isinstance(written, nodes.MapType):
        return build.map_of(build.union(parts[::2]), build.union(parts[1::2]))
    return intern(_SHAPES[type(written)], "", parts) if type(written) in _SHAPES else literal_type(written) or ANYTHING


def _named(written: nodes.NamedType, arguments: tuple[Type, ...], scope: MacroScope, around: tuple[str, ...]) -> Type:
    prefix, _, name = written.name.rpartition(".")
    if not prefix and name in BUILT_IN:
        return BUILT_IN[name]
    home = scope.home(written.mark)
    sources = [module for outer in home.outer_scopes() for module in outer.modules_admitting(name, None)]
    for module in filter(None, [scope.find_module(nodes.ModuleName(0, prefix, written.mark))] if prefix else sources):
        for item in scope.declarations.named(module, name):
            if isinstance(item, nodes.TypeDeclaration):
                if (key := f"{module}.{name}") in around:
                    return ANYTHING
                given = dict(zip(item.parameters, arguments))
                return _read(item.body, scope.of(module, item.item), given, (*around, key))
    if name in CONTAINERS and len(arguments) == 1:
        return intern(CONTAINERS[name], "", arguments)
    return (
        _struct(nodes.ModuleName(0, written.name, written.mark), scope)
        if name[0].isupper() or name == nodes.OWN_MODULE
        else build.variable(name)
    )


def _struct(written: nodes.ModuleName, scope: MacroScope) -> Type:
    module = scope.find_module(written)
    if module and scope.declarations.named(module, STRUCT):
        return build.struct(module)
    return NEWER_BUILT_IN.get(written.name, ANYTHING)
