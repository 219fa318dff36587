"""Making structs and reading their fields."""

from queries.hir import nodes as hir
from queries.hir.advice import HANDLE_NIL, variable_advice
from queries.hir.context import Checker
from queries.ids import ModuleId, in_library, module_name
from queries.macros.items import has_failed_call
from queries.places import Span
from queries.scopes.families import FunctionId
from queries.scopes.signature import has_struct
from queries.scopes.structs import fields_by_name, struct_fields
from queries.syntax import nodes as ast
from queries.syntax.hygiene import home_module
from queries.types import build
from queries.types.build import ERROR, RANGE, union
from queries.types.graph import Kind, Type
from queries.types.relations import visible_members

_NO_FIELDS = {
    Kind.STRUCT: "pick out the struct with a `case`",
    Kind.MAP: "look up a key with brackets, as in `map[key]`",
    Kind.TUPLE: "a tuple's element is read by its position, as in `pair.0`",
    **dict.fromkeys((Kind.LIST, Kind.STRING, Kind.VECTOR, Kind.SET), "there are no methods: write `value |> name()`"),
}


def struct_module(cx: Checker, name: ast.ModuleName) -> ModuleId | None:
    scope = cx.scope()
    module = scope.require_module(name)
    cx.absorb(scope)
    if module is not None and not has_struct(cx.db, module):
        code = "" if has_failed_call(cx.db, module) else "unknown-type"
        cx.error(code, f"the module `{name.name}` declares no struct", name.span)
        return None
    return module


def field_type(cx: Checker, module: ModuleId, name: str, span: Span) -> Type:
    fields = fields_by_name(cx.db, module)
    if name in fields:
        return fields[name].type
    names = list(fields)
    message = f"%{module_name(module)}{{}} has no field `{name}`"
    cx.unknown("unknown-field", message, span, name, names, notes=(f"its fields are: {', '.join(names)}",))
    return ERROR


def check_struct(cx: Checker, node: ast.Struct, _hint: Type | None) -> hir.Expr:
    module = struct_module(cx, node.module)
    own = ERROR if module is None else build.struct(module)
    if module is not None and in_library(module) and not in_library(home_module(node.module.mark) or cx.home):
        hint = "write `first..last`, or `first..last//step`" if own is RANGE else "use the functions of its module"
        cx.error("type-mismatch", f"the fields of {cx.show(own)} are read-only", node.span, hint=hint)
    base = None if node.base is None else cx.check(node.base, own)
    given: dict[str, hir.Expr] = {}
    all_known = True
    for field in node.fields:
        if field.name in given:
            cx.error("duplicate-definition", f"the field `{field.name}` is given twice", field.span)
        wanted = ERROR if module is None else field_type(cx, module, field.name, field.span)
        all_known = all_known and wanted is not ERROR
        given[field.name] = cx.check(field.value, wanted)
    if base is None and module is not None and all_known:
        left_out = [field for field in struct_fields(cx.db, module) if field.name not in given]
        for absent in left_out:
            if absent.has_default:
                given[absent.name] = default = _default(module, absent.name, absent.type, node.span)
                cx.use(default.dispatch, node.span)
        if missing := ", ".join(f"`{absent.name}`" for absent in left_out if not absent.has_default):
            message = f"%{module_name(module)}{{}} needs a value for {missing}"
            cx.error("missing-field", message, node.span, hint="only a field with a default may be left out")
    return hir.Struct(node.span, own, base, tuple(given.items()))


def _default(module: ModuleId, field: str, result: Type, span: Span) -> hir.Call:
    target = hir.Target(FunctionId(module, f"%{field}", 0, 0), (), (), result)
    return hir.Call(span, result, hir.Dispatch(f"%{field}", (hir.Chain((), (target,), True, ()),)), (), span)


def check_field(cx: Checker, node: ast.Field, _hint: Type | None) -> hir.Expr:
    subject = cx.expr(node.subject, None)
    if subject.type.kind == Kind.STRUCT:
        return hir.Field(node.span, field_type(cx, subject.type.module, node.name, node.span), subject, node.name)
    members = visible_members(subject.type, cx.home)
    if all(member.kind == Kind.STRUCT for member in members):
        types = []
        for member in members:
            types.append(field_type(cx, member.module, node.name, node.span))
            if types[-1] is ERROR:
                break
        return hir.Field(node.span, union(types), subject, node.name)
    if not subject.type.erroneous:
        message = f"only a struct has fields, so `.{node.name}` cannot be read from {cx.show(subject.type)}"
        advice = (_NO_FIELDS[member.kind] for member in members if member.kind in _NO_FIELDS)
        hint = variable_advice(subject.type) or next(advice, "")
        if {member.kind for member in members} == {Kind.STRUCT, Kind.NIL}:
            hint = HANDLE_NIL
        elif isinstance(node.subject, ast.Atom):
            hint = "Erlang's modules are not available; Zap's have capitalised names, such as `Math`"
        cx.error("type-mismatch", message, node.span, hint=hint)
    return cx.invalid(node.span, subject)
