"""Digests of all that determines a function's machine code: its Zig text, its callees' prototypes, and their types."""

from collections.abc import Iterable
from hashlib import sha256
from typing import Final

from cache import Database, query
from cache.record import Record
from codegen.ir.instances import Instance
from codegen.program import Unit, codegen_unit, declared_types
from codegen.zig.functions import Prototype, ZigFunction, zig_function
from codegen.zig.types import declaration
from queries.types.graph import Type

DIGEST_SIZE: Final = 16


class UnitDigests(Record, frozen=True):
    text: bytes
    functions: dict[str, bytes]  # By symbol.


def _digest(text: str, parts: Iterable[bytes] = ()) -> bytes:
    return sha256(b"".join([text.encode(), b"\0", *parts])).digest()[:DIGEST_SIZE]


def _recursive_type_digest(db: Database, declared: Type) -> bytes:
    return _digest("".join(declaration(db, held).text for held in declared_types(db, [declared])))


@query(on_cycle=_recursive_type_digest)
def type_digest(db: Database, declared: Type) -> bytes:
    """A struct keeps its name when its fields change, so a type's name does not determine its layout."""
    found = declaration(db, declared)
    return _digest(found.text, [type_digest(db, held) for held in found.referenced_types])


def _prototype_digest(db: Database, prototype: Prototype) -> bytes:
    return _digest(prototype.text, [type_digest(db, held) for held in prototype.referenced_types])


@query
def prototype_digest(db: Database, instance: Instance) -> bytes:
    """Early cutoff here spares the units that call a function whose body has changed."""
    return _prototype_digest(db, zig_function(db, instance, ()).prototype)


def function_digest(db: Database, function: ZigFunction, siblings: dict[Instance, bytes]) -> bytes:
    callees = [siblings.get(callee) or prototype_digest(db, callee) for callee in function.callees]
    return _digest(function.text, [*callees, *(type_digest(db, held) for held in function.referenced_types)])


@query
def unit_digests(db: Database, unit: Unit) -> UnitDigests:
    text = _digest(codegen_unit(db, unit))
    functions = {member: zig_function(db, member, ()) for member in unit.members}
    siblings = {member: _prototype_digest(db, function.prototype) for member, function in functions.items()}
    digests: dict[str, bytes] = {}
    for function in functions.values():
        digests |= dict.fromkeys(function.prototype.symbols, function_digest(db, function, siblings))
    return UnitDigests(text, digests)
