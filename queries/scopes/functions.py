"""Each overload by its id, be it a module's or an implementation's, and its clauses."""

from cache import Database, query
from queries.ids import ModuleId
from queries.macros.items import expanded_items
from queries.scopes.families import FunctionId, Overload, family, is_regex
from queries.scopes.members import member_family
from queries.scopes.overloads import renamed
from queries.scopes.signature import function_names, implementation_items, member_names
from queries.scopes.snippets import is_snippet, snippet
from queries.scopes.structs import struct_fields
from queries.syntax import nodes
from queries.syntax.desugar import at_arity, constant_function, regex_function


@query
def overload(db: Database, function: FunctionId) -> Overload | None:
    """None once an edit has removed it."""
    module, name, arity, owner = function.module, function.name, function.arity, function.owner
    overloads = (member_family(db, module, owner, name, arity) if owner else family(db, module, name, arity)).overloads
    return overloads[function.overload] if function.overload < len(overloads) else None


@query
def item_positions(db: Database, module: ModuleId) -> dict[str, int]:
    return {item.item: position for position, item in enumerate(expanded_items(db, module).items)}


@query
def overload_clauses(db: Database, function: FunctionId) -> tuple[nodes.Clause, ...]:
    if is_regex(function):
        return (regex_function(function.name),)
    if is_snippet(function.name) and (own := snippet(db, function.module, function.name)):
        return (own.clause,)
    found, items = overload(db, function), expanded_items(db, function.module).items
    if found is None:
        return ()
    if function.name.startswith("%"):
        struct = next(item for item in items if isinstance(item, nodes.StructDeclaration))
        field = next(field for field in struct.fields if field.name == function.name[1:])
        default = field.default
        assert default is not None
        body = nodes.Block(default.span, (default,))
        span = default.span
        return (nodes.Clause(span, "def", function.name, span, (), field.type, None, body, struct.item),)
    positions = item_positions(db, function.module)
    written = ((items[positions[item]], renaming) for item, renaming in found.members)
    clauses = (renamed(_as_clause(item, function.arity), renaming) for item, renaming in written)
    return tuple([clause for clause in clauses if clause.has_body])


def _as_clause(item: nodes.Item, arity: int) -> nodes.Clause:
    if isinstance(item, nodes.ConstantDeclaration):
        return constant_function(item)
    assert isinstance(item, nodes.Clause)
    return at_arity(item, arity)


@query
def module_functions(db: Database, module: ModuleId) -> tuple[FunctionId, ...]:
    """Every overload, with the defaults of struct fields and the functions of implementations."""
    defaults = [(f"%{field.name}", 0) for field in struct_fields(db, module) if field.has_default]
    names = (*function_names(db, module), *defaults)
    families = [family(db, module, name, arity) for name, arity in names]
    for owner in implementation_items(db, module):
        families += [member_family(db, module, owner, name, arity) for name, arity in member_names(db, module, owner)]
    return tuple(found.id for each in families for found in each.overloads)
