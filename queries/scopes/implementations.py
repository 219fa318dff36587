"""The headers of implementations, and finding the one for a protocol and a type constructor.

An implementation stands in the file of its protocol or of its type, so a lookup reads those two files and no other.
"""

from typing import Final

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import NO_MODULE, ModuleId, in_library, library_module
from queries.macros.items import has_failed_call
from queries.modules.index import declared_modules, module_file
from queries.scopes.annotations import implementing_type
from queries.scopes.bounds import resolve_bounds, resolve_protocol
from queries.scopes.names import Scope
from queries.scopes.signature import implementation_declaration, implementation_items
from queries.syntax import nodes
from queries.types.build import BOOL, NIL
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import BASE_OF_LITERAL, Kind, Type

_PLAIN: Final = (Kind.NUMBER, Kind.STRING, Kind.BYTES, Kind.ANY_ATOM, Kind.NIL)
_GENERIC: Final = (Kind.LIST, Kind.VECTOR, Kind.SET, Kind.MAP, Kind.TUPLE, Kind.STRUCT, Kind.OPAQUE)
_SHAPE_HINT: Final = (
    "it may be a struct, an opaque type, a number type, String, Bytes, Bool, Nil, Atom, [a], Vector(a), Set(a), "
    "%{k => v}, a tuple of variables or `a | nil`, with a different variable for each argument"
)


class TypeConstructor(Record, frozen=True):
    """A type without its arguments. `module` declares it, unless it is built in."""

    kind: str
    label: str = ""
    module: ModuleId = NO_MODULE


OPTIONAL: Final = TypeConstructor(Kind.UNION)
# Only the library may implement a protocol for a whole recursive union, as it does for `JSON.Value`.
RECURSIVE_UNION: Final = TypeConstructor(Kind.UNION, "recursive")


class Implementation(Record, frozen=True):
    """`item` is its `defimpl` in `module`. For any values of the `variables` within the `bounds`, `head` holds."""

    module: ModuleId
    item: str
    head: Constraint
    variables: tuple[str, ...]
    bounds: tuple[Constraint, ...]


class Header(Record, frozen=True):
    implementation: Implementation | None
    diagnostics: tuple[Diagnostic, ...] = ()
    attempted: tuple[str, ...] = ()  # The keys that a faulty one may have been meant for.


def constructor_of(member: Type) -> TypeConstructor:
    """A literal type has that of its base type."""
    if member.kind in BASE_OF_LITERAL:
        return TypeConstructor(*BASE_OF_LITERAL[member.kind])
    if member.kind == Kind.BOOL or member is BOOL:
        return TypeConstructor(Kind.BOOL)
    if member.kind == Kind.BYTES:  # Its implementations are in its module, which few programs then need to read.
        return TypeConstructor(Kind.BYTES, "", library_module("Bytes"))
    if member.kind == Kind.UNION and member.cyclic:
        return RECURSIVE_UNION
    if member.kind in (Kind.STRUCT, Kind.OPAQUE):
        return TypeConstructor(member.kind, member.opaque_name if member.kind == Kind.OPAQUE else "", member.module)
    return TypeConstructor(member.kind, str(len(member.children)) if member.kind == Kind.TUPLE else member.label)


def arguments_of(member: Type) -> tuple[Type, ...]:
    return member.children[1:] if member.kind == Kind.OPAQUE else member.children


def _has_plain_shape(whole: Type) -> bool:
    if whole.kind in _PLAIN or whole is BOOL:
        return True
    if whole.kind == Kind.UNION:
        return (
            NIL in whole.children
            and {member.kind for member in whole.children} == {Kind.NIL, Kind.VARIABLE}
            and len(whole.children) == 2
        )
    arguments = arguments_of(whole)
    are_distinct = len(set(arguments)) == len(arguments) and all(part.kind == Kind.VARIABLE for part in arguments)
    return whole.kind in _GENERIC and are_distinct and not whole.is_protocol_value


@query
def implementation_header(db: Database, module: ModuleId, item: str) -> Header:
    written, scope = implementation_declaration(db, module, item), Scope(db, module, item=item)
    if written is None:
        return Header(None)
    own = implementing_type(scope, written)
    head, bounds = resolve_protocol(scope, written.protocol, own), resolve_bounds(scope, written.bounds)
    if not own.erroneous and not _has_plain_shape(own) and not (own.cyclic and in_library(module)):
        message = f"an implementation cannot be for {show_type(own)}"
        scope.error("invalid-type", message, (written.type or written).span, hint=_SHAPE_HINT)
    if head and any(nodes.SELF in held.variables for each in (head, *(bounds or ())) for held in each.types):
        hint = "`Self` stands for the type in the functions; use a lower-case variable here"
        scope.error("invalid-type", "an implementation's header cannot use `Self`", written.span, hint=hint)
    attempted = tuple(_key(head.protocol, constructor_of(member)) for member in own.members) if head else ()
    if scope.diagnostics or head is None or bounds is None or any(held.erroneous for held in head.types):
        return Header(None, tuple(scope.diagnostics), attempted)
    known = list(dict.fromkeys(part.label for part in arguments_of(own) if part.kind == Kind.VARIABLE))
    for name in known:  # A bound's arguments are fixed by its subject.
        fixed = (held for bound in bounds if bound.subject.label == name for held in bound.arguments)
        known += dict.fromkeys(other for held in fixed for other in sorted(held.variables) if other not in known)
    if loose := sorted({name for each in (head, *bounds) for held in each.types for name in held.variables} - {*known}):
        hint = "an implementation's variables come from its type, or from the arguments of their bounds"
        scope.error("invalid-type", f"nothing here fixes the type variable `{loose[0]}`", written.span, hint=hint)
        return Header(None, tuple(scope.diagnostics), attempted)
    return Header(Implementation(module, item, head, tuple(known), bounds))


def _key(protocol: ModuleId, constructor: TypeConstructor) -> str:
    return " ".join((protocol, constructor.kind, constructor.label, constructor.module))


@query
def module_implementations(db: Database, module: ModuleId) -> dict[str, Implementation]:
    """The first for each protocol and type constructor."""
    found: dict[str, Implementation] = {}
    for item in implementation_items(db, module):
        if own := implementation_header(db, module, item).implementation:
            found.setdefault(_key(own.head.protocol, constructor_of(own.head.subject)), own)
    return found


@query
def file_implementations(db: Database, module: ModuleId) -> dict[str, Implementation]:
    """Likewise, in the file that holds this module."""
    file = module_file(db, module)
    neighbours = (
        [module] if in_library(module) else [m for m in declared_modules(db, file) if module_file(db, m) == file]
    )
    return {key: own for each in reversed(neighbours) for key, own in module_implementations(db, each).items()}


def _first_of_its_file(db: Database, module: ModuleId) -> ModuleId:
    """The modules of a script share one table."""
    return module if in_library(module) else next(iter(declared_modules(db, module_file(db, module))), module)


def first_implementation(db: Database, protocol: ModuleId, constructor: TypeConstructor) -> Implementation | None:
    """Any other is a duplicate."""
    for module in filter(None, (protocol, constructor.module)):
        if found := file_implementations(db, _first_of_its_file(db, module)).get(_key(protocol, constructor)):
            return found
    return None


@query
def implementation(db: Database, protocol: ModuleId, constructor: TypeConstructor) -> Implementation | None:
    """The two modules come before the rest of their files, which in a script may wait on the macro that asks."""
    for module in filter(None, (protocol, constructor.module)):
        if found := module_implementations(db, module).get(_key(protocol, constructor)):
            return found
    return first_implementation(db, protocol, constructor)


@query
def is_implemented_wrongly(db: Database, protocol: ModuleId, constructor: TypeConstructor) -> bool:
    """Whether a faulty `defimpl`, or a `derive` that failed, has been reported already."""
    owners = filter(None, (protocol, constructor.module))
    headers = (implementation_header(db, owner, item) for owner in owners for item in implementation_items(db, owner))
    if any(_key(protocol, constructor) in header.attempted for header in headers):
        return True
    return bool(constructor.module) and has_failed_call(db, constructor.module)
