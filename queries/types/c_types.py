"""Which of Zap's types can pass to and from C, and as what."""

from typing import Final, Literal, NamedTuple

from queries.ids import ModuleId, library_module
from queries.types.build import BOOL, BYTES, NIL, NUMBERS, STRING
from queries.types.graph import Kind, Type
from queries.types.relations import is_at_home

CKind = Literal["number", "bool", "void", "string", "bytes", "pointer", "resource", "callback"]
_OPAQUE: Final[dict[str, CKind]] = {
    f"{library_module('C')}|Pointer": "pointer",
    f"{library_module('C')}|Resource": "resource",
}
_PLAIN: Final[dict[Type, CKind]] = {
    **{number: "number" for name, number in NUMBERS.items() if name != "f16"},
    BOOL: "bool",
    NIL: "void",
    STRING: "string",
    BYTES: "bytes",
}
_NULLABLE: Final = ("string", "bytes", "pointer", "resource")


class CType(NamedTuple):
    kind: CKind
    type: Type  # Without `nil`, and without the opaque types around it.
    is_nullable: bool = False


def c_type(held: Type, home: ModuleId | None = None) -> CType | None:
    """An opaque type of `home` passes as its representation. With no `home`, every opaque type does."""
    if held.cyclic:
        return None
    if kind := _PLAIN.get(held) or (held.kind == Kind.OPAQUE and _OPAQUE.get(held.label)):
        return CType(kind, held)
    if held.kind == Kind.OPAQUE and (home is None or is_at_home(held, home)):
        return c_type(held.children[0], home)
    if held.kind == Kind.FUNCTION:
        return CType("callback", held)
    if held.kind == Kind.UNION and len(held.children) == 2 and NIL in held.children:
        inner = c_type(held.children[held.children[0] is NIL], home)
        if inner and inner.kind in _NULLABLE and not inner.is_nullable:
            return inner._replace(is_nullable=True)
    return None


def is_c_parameter(held: Type, home: ModuleId) -> bool:
    found = c_type(held, home)
    if found and found.kind == "callback":
        *parameters, result = (c_type(part, home) for part in found.type.children)
        takes = all(part and part.kind in ("number", "pointer") for part in parameters)
        return (
            takes and held.kind == Kind.FUNCTION and result is not None and result.kind in ("number", "pointer", "void")
        )
    return found is not None and found.kind != "void"


def is_c_result(held: Type, home: ModuleId) -> bool:
    found = c_type(held, home)
    return found is not None and found.kind not in ("bytes", "resource", "callback")
