"""Types in source syntax."""

from collections.abc import Callable, Iterator, Mapping
from itertools import count

from queries.ids import ModuleId, in_library, module_name
from queries.types.build import BOOL, FALSE, TRUE
from queries.types.graph import Kind, Type

ModuleNamer = Callable[[ModuleId], str]
_MOST_UNFOLDED = 200  # The paths through mutually recursive types can be exponentially many.
_FIXED = {Kind.STRING: "String", Kind.BYTES: "Bytes", Kind.ANY_ATOM: "Atom", Kind.NIL: "nil", Kind.ERROR: "?"}
_BRACKETS = {Kind.TUPLE: "{{{}}}", Kind.LIST: "[{}]", Kind.SET: "Set({})", Kind.VECTOR: "Vector({})"}
_ESCAPES = str.maketrans({"\n": "\\n", "\t": "\\t", "\r": "\\r", "\0": "\\0", "\x1b": "\\e", "\\": "\\\\", '"': '\\"'})


def show_type(shown: Type, aliases: Mapping[Type, str] | None = None, name_of: ModuleNamer = module_name) -> str:
    """Uses `aliases` wherever one fits. A recursive type with no name shows `...` where it recurs."""
    return _show(shown, aliases or {}, name_of, set(), count())


def _show(
    shown: Type, aliases: Mapping[Type, str], name_of: ModuleNamer, around: set[Type], unfolded: Iterator[int]
) -> str:
    if shown.children and shown is not BOOL and shown in aliases:
        return aliases[shown]
    if shown in around or (shown.cyclic and next(unfolded) >= _MOST_UNFOLDED):
        return "..."
    kind, label = shown.kind, shown.label
    children = shown.children[1:] if kind == Kind.OPAQUE else shown.children
    around.add(shown)
    parts = [_show(child, aliases, name_of, around, unfolded) for child in children]
    around.remove(shown)
    if kind in _BRACKETS:
        return _BRACKETS[kind].format(", ".join(parts))
    match kind:
        case Kind.UNION:
            if TRUE in children and FALSE in children:
                parts = ["Bool", *(part for part in parts if part not in ("true", "false"))]
            return " | ".join(sorted(parts)) or "Never"
        case Kind.MAP:
            return f"%{{{parts[0]} => {parts[1]}}}"
        case Kind.FUNCTION:
            return "(" + f"{', '.join(parts[:-1])} -> {parts[-1]})".lstrip()
        case Kind.STRUCT if parts:
            return f"{name_of(shown.module)}({', '.join(parts)})"
        case Kind.STRUCT:
            is_bare = in_library(shown.module) or shown.is_protocol_value
            return name_of(shown.module) if is_bare else f"%{name_of(shown.module)}{{}}"
        case Kind.OPAQUE:
            name = f"{name_of(shown.module)}.{shown.opaque_name}".lstrip(".")
            return name + (f"({', '.join(parts)})" if parts else "")
        case Kind.VARIABLE if "/" in label:
            return f"(part of {label.partition('/')[0]})"
        case Kind.ATOM:
            return f":{label}"
        case Kind.STRING_LITERAL:
            return '"' + label.translate(_ESCAPES).replace("#{", "\\#{") + '"'
    return _FIXED.get(kind, label)
