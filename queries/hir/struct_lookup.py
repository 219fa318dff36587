"""Finding a struct and its fields by name, for expressions and patterns alike."""

from queries.hir.context import Checker
from queries.ids import ModuleId, module_name
from queries.macros.items import has_failed_call
from queries.places import Span
from queries.scopes.fields import struct_bindings
from queries.scopes.signature import has_struct, public_names
from queries.scopes.structs import fields_by_name
from queries.syntax import nodes as ast
from queries.types.build import ERROR, substitute
from queries.types.graph import Type


def struct_module(cx: Checker, name: ast.ModuleName) -> ModuleId | None:
    scope = cx.scope()
    module = scope.require_module(name)
    cx.absorb(scope)
    if module is not None and not has_struct(cx.db, module):
        code = "" if has_failed_call(cx.db, module) else "unknown-type"
        cx.error(code, f"the module `{name.name}` declares no struct", name.span)
        return None
    return module


def field_type(cx: Checker, struct: Type, name: str, span: Span) -> Type:
    fields = fields_by_name(cx.db, struct.module)
    if name in fields:
        return substitute(fields[name].type, struct_bindings(cx.db, struct)) if struct.children else fields[name].type
    names = list(fields)
    message = f"%{module_name(struct.module)}{{}} has no field `{name}`"
    notes = [f"its fields are: {', '.join(names)}"]
    if name in public_names(cx.db, struct.module):
        notes.append(f"there are no methods: write `{module_name(struct.module)}.{name}(value)`")
    cx.unknown("unknown-field", message, span, name, names, notes=tuple(notes))
    return ERROR
