"""The calls of the standard library that literals, patterns and conversions of collections stand for."""

from codegen.ir import nodes as ir
from codegen.ir.instances import Overload
from codegen.lower.builder import Builder, Exit
from queries.ids import library_module
from queries.scopes.families import FunctionId
from queries.types.build import BOOL, atom, list_of, tuple_of, union
from queries.types.graph import Kind, Type

_MODULES = {Kind.MAP: library_module("Map"), Kind.SET: library_module("Set"), Kind.VECTOR: library_module("Vector")}


def _call(builder: Builder, collection: Type, name: str, result: Type, *arguments: ir.Local) -> ir.Local:
    callee = Overload(FunctionId(_MODULES[collection.kind], name, len(arguments), 0), collection.children)
    return builder.let(result, ir.Call(callee, arguments, None))


def listing_type(collection: Type) -> Type:
    return list_of(tuple_of(collection.children) if collection.kind == Kind.MAP else collection.children[0])


def to_list(builder: Builder, collection: ir.Local) -> ir.Local:
    type = builder.types[collection]
    return _call(builder, type, "to_list", listing_type(type), collection)


def from_list(builder: Builder, listing: ir.Local, type: Type) -> ir.Local:
    return _call(builder, type, "from_list", type, listing)


def empty(builder: Builder, type: Type) -> ir.Local:
    return from_list(builder, builder.let(listing_type(type), ir.MakeList((), None)), type)


def put(builder: Builder, entries: ir.Local, key: ir.Local, value: ir.Local) -> ir.Local:
    type = builder.types[entries]
    return _call(builder, type, "put", type, entries, key, value)


def value_at(builder: Builder, entries: ir.Local, key: ir.Local, fail: Exit | None) -> ir.Local:
    type = builder.types[entries]
    present = tuple_of((atom("ok"), type.children[1]))
    found = _call(builder, type, "fetch", union((present, atom("error"))), entries, key)
    if fail:
        builder.when(builder.let(BOOL, ir.IsMember(found, present)), False, fail)
    return builder.part(type.children[1], ir.Field(builder.project(found, present), 1))
