"""Making structs and reading their fields."""

from msgspec.structs import replace

from queries.hir import nodes as hir
from queries.hir.advice import HANDLE_NIL, variable_advice
from queries.hir.context import Checker
from queries.hir.generic_structs import infer_struct, kept_fields
from queries.hir.literals import field_default
from queries.hir.struct_lookup import field_type, struct_module
from queries.ids import in_library, module_name
from queries.scopes.structs import struct_fields
from queries.scopes.variance import struct_type
from queries.syntax import nodes as ast
from queries.syntax.hygiene import home_module
from queries.types.build import ERROR, RANGE, union
from queries.types.graph import Kind, Type
from queries.types.relations import visible_members

_NO_FIELDS = {
    Kind.STRUCT: "pick out the struct with a `case`",
    Kind.MAP: "look up a key with brackets, as in `map[key]`",
    Kind.TUPLE: "a tuple's element is read by its position, as in `pair.0`",
    **dict.fromkeys((Kind.LIST, Kind.STRING, Kind.VECTOR, Kind.SET), "there are no methods: write `value |> name()`"),
}


def check_struct(cx: Checker, node: ast.Struct, hint: Type | None) -> hir.Expr:
    module = struct_module(cx, node.module)
    own = (module and struct_type(cx.db, module)) or ERROR
    if module is not None and in_library(module) and not in_library(home_module(node.module.mark) or cx.home):
        advice = "write `first..last`, or `first..last//step`" if own is RANGE else "use the functions of its module"
        cx.error("type-mismatch", f"the fields of {cx.show(own)} are read-only", node.span, hint=advice)
    declared: dict[str, Type] = {}
    for field in node.fields:
        if field.name in declared:
            cx.error("duplicate-definition", f"the field `{field.name}` is given twice", field.span)
        declared[field.name] = ERROR if module is None else field_type(cx, own, field.name, field.span)
    generic = own
    if own.children:
        base, own, values = _generic_fields(cx, node, own, declared, hint)
    else:
        base = None if node.base is None else cx.check(node.base, own)
        values = [_check_field_value(cx, field, declared[field.name]) for field in node.fields]
    given = dict(zip((field.name for field in node.fields), values))
    if base is None and module is not None and ERROR not in declared.values():
        left_out = [field for field in struct_fields(cx.db, module) if field.name not in given]
        for absent in left_out if own is not ERROR else ():
            if absent.has_default:
                given[absent.name] = default = field_default(
                    own, absent.name, field_type(cx, own, absent.name, 0), node.span
                )
                cx.use(default.dispatch, node.span)
        if missing := ", ".join(f"`{absent.name}`" for absent in left_out if not absent.has_default):
            message = f"%{module_name(module)}{{}} needs a value for {missing}"
            cx.error("missing-field", message, node.span, hint="only a field with a default may be left out")
    is_open = own.children and base is None and not own.erroneous and ERROR not in declared.values()
    types = (generic, *(field_type(cx, generic, name, 0) for name in given)) if is_open else ()
    return cx.bounded(hir.Struct(node.span, own, base, tuple(given.items()), types))


def _check_field_value(cx: Checker, field: ast.FieldValue, wanted: Type) -> hir.Expr:
    """All that a macro writes has one span, so there a mistake must say which field it is in."""
    reported, value = len(cx.diagnostics), cx.check(field.value, wanted)
    for index, found in enumerate(cx.diagnostics[reported:], reported):
        if found.place.span == field.span and not any(f"`{field.name}`" in note for note in found.notes):
            cx.diagnostics[index] = replace(found, notes=(*found.notes, f"in the field `{field.name}`"))
    return value


def _generic_fields(
    cx: Checker, node: ast.Struct, generic: Type, declared: dict[str, Type], hint: Type | None
) -> tuple[hir.Expr | None, Type, list[hir.Expr]]:
    base, kept = None, []
    if node.base is not None:
        base = cx.expr(node.base, None)
        if all(member.label == generic.label for member in visible_members(base.type, cx.home)):
            kept = kept_fields(cx, base, generic, set(declared))
        else:
            cx.require(base, generic)
    before = cx.mistakes
    own, values = infer_struct(cx, generic, [(field.value, declared[field.name]) for field in node.fields], kept, hint)
    if own is ERROR and cx.mistakes == before and not any(value.type.erroneous for value in values):
        cx.error("type-mismatch", "the fields that this update keeps do not agree with those that it gives", node.span)
    return base, own, values


def check_field(cx: Checker, node: ast.Field, _hint: Type | None) -> hir.Expr:
    subject = cx.expr(node.subject, None)
    members = visible_members(subject.type, cx.home)
    if all(member.kind == Kind.STRUCT and not member.is_protocol_value for member in members):
        types = []
        for member in members:
            types.append(field_type(cx, member, node.name, node.span))
            if types[-1] is ERROR:
                break
        return hir.Field(node.span, union(types), subject, node.name)
    if not subject.type.erroneous:
        message = f"only a struct has fields, so `.{node.name}` cannot be read from {cx.show(subject.type)}"
        advice = (_NO_FIELDS[member.kind] for member in members if member.kind in _NO_FIELDS)
        hint = variable_advice(subject.type) or next(advice, "")
        if {member.kind for member in members} == {Kind.STRUCT, Kind.NIL}:
            hint = HANDLE_NIL
        elif subject.type.is_protocol_value:
            hint = f"call the protocol's function: `{module_name(subject.type.module)}.{node.name}(value)`"
        elif isinstance(node.subject, ast.Atom):
            hint = "Erlang's modules are not available; Zap's have capitalised names, such as `Math`"
        cx.error("type-mismatch", message, node.span, hint=hint)
    return cx.invalid(node.span, subject)
