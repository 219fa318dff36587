"""How well a compile-time value fits a written type."""

from itertools import islice
from typing import Any, Final

from queries.macros.lookup import STRUCT, MacroScope
from queries.macros.values import type_name
from queries.primitives import numbers
from queries.syntax import nodes
from queries.syntax.written_types import BUILT_IN, CONTAINERS, literal_type, type_parts
from queries.types import build
from queries.types.graph import Kind, Type, intern

# How well a value fits a type, best first. Macro bodies are not checked, so a number of another width will do at last.
EXACT, AS_LITERAL, OTHER_WIDTH, MISFIT = 0, 1, 1 << 10, 1 << 20
_DEEPEST: Final = 4  # Only the outer layers of a type are looked at, so recursive ones need no care.
ANYTHING: Final = build.variable("_")
_KINDS: Final = {"List": Kind.LIST, "Vector": Kind.VECTOR, "Set": Kind.SET, "Map": Kind.MAP}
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
        _struct(nodes.ModuleName(0, written.name, written.mark), scope) if name[0].isupper() else build.variable(name)
    )


def _struct(written: nodes.ModuleName, scope: MacroScope) -> Type:
    module = scope.find_module(written)
    return build.struct(module) if module and scope.declarations.named(module, STRUCT) else ANYTHING


def match_cost(wanted: Type, value: Any) -> int:
    """Of a collection, only the first element is looked at."""
    kind, label = wanted.kind, wanted.label
    if kind == Kind.VARIABLE or (kind == Kind.NUMBER and numbers.NAMES.get(type(value)) == label):
        return EXACT
    own = type_name(value)
    if kind == Kind.UNION:
        return min((match_cost(member, value) for member in wanted.children), default=MISFIT)
    if kind == Kind.NUMBER:
        return _number_cost(label, value) if own == ("f64" if label[0] == "f" else "i64") else MISFIT
    if kind == Kind.TUPLE:
        alike = own == "tuple" and len(value) == len(wanted.children)
        return sum(map(match_cost, wanted.children, value)) if alike else MISFIT
    if kind == _KINDS.get(own):
        if all(part.kind == Kind.VARIABLE for part in wanted.children):
            return EXACT
        element = build.tuple_of(wanted.children) if kind == Kind.MAP else wanted.children[0]
        return sum(match_cost(element, first) for first in islice(value, 1))
    return EXACT if _is_member(kind, label, own, value) else MISFIT


def _number_cost(width: str, value: Any) -> int:
    low, high = build.INTEGER_RANGES.get(width, (value, value))
    return AS_LITERAL if type(value) in (int, float) and low <= value <= high else OTHER_WIDTH


def _is_member(kind: str, label: str, own: str, value: Any) -> bool:
    match own:
        case "Atom":
            return kind == Kind.ANY_ATOM or (kind, label) == (Kind.ATOM, value.name)
        case "String":
            return kind == Kind.STRING or (kind, label) == (Kind.STRING_LITERAL, value)
        case "Bool" | "i64":
            return kind in (Kind.BOOL, Kind.INT_LITERAL) and label == str(value).lower()
        case "struct":
            return (kind, label) == (Kind.STRUCT, value.module)
    return (own, kind) in (("Nil", Kind.NIL), ("function", Kind.FUNCTION))


def with_width(wanted: Type, value: Any) -> Any:
    """A literal number takes the width that its place wants."""
    if (
        wanted.kind == Kind.NUMBER
        and wanted is not build.I64
        and type(value) in (int, float)
        and match_cost(wanted, value) == AS_LITERAL
    ):
        return numbers.fit(wanted.label, value)
    return value
