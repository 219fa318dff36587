"""The overloads that a module has under one name and arity, and the clauses of each."""

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId
from queries.macros.items import expanded_items
from queries.scopes.names import Scope
from queries.scopes.overloads import Group, Renaming, group_family, renamed
from queries.scopes.signature import function_names, named_heads
from queries.scopes.structs import fields_by_name, struct_fields
from queries.syntax import nodes
from queries.syntax.desugar import CONSTANT_SIGIL, at_arity, constant_function
from queries.types.graph import Type


class FunctionId(Record, frozen=True, order=True):
    """One overload of a module's family. A constant is the function `@name/0`, and a field's default `%field/0`."""

    module: ModuleId
    name: str
    arity: int
    overload: int


def is_constant(function: FunctionId) -> bool:
    return function.name.startswith(CONSTANT_SIGIL)


class Overload(Record, frozen=True):
    """`result` is None when no clause has a return type. `heads` has the patterns of those with no refinement.

    Where `def` and `defp` clauses mix, there are two: all the clauses for use `inside` the module, and the
    `public` ones alone for use by qualified name or import.
    """

    id: FunctionId
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    inside: bool
    public: bool
    heads: tuple[tuple[nodes.Pattern, ...], ...]
    members: tuple[tuple[str, Renaming], ...]  # The item of each clause.
    partly_inferred: bool = False  # Some clauses have a return type, and some have none.
    guarded_heads: tuple[tuple[nodes.Pattern, ...], ...] = ()

    @property
    def item(self) -> str:
        return self.members[-1][0] if self.members else ""


class Family(Record, frozen=True):
    overloads: tuple[Overload, ...]
    diagnostics: tuple[Diagnostic, ...] = ()


@query
def family(db: Database, module: ModuleId, name: str, arity: int) -> Family:
    if name.startswith("%"):
        field = fields_by_name(db, module).get(name[1:])
        if field is None or not field.has_default:
            return Family(())
        return Family((Overload(FunctionId(module, name, 0, 0), (), (), field.type, True, True, ((),), ()),))
    clauses = named_heads(db, module, name)
    if not clauses:
        return Family(())
    scope = Scope(db, module)
    overloads: list[Overload] = []

    def add(group: Group, members: list[tuple[int, Renaming]], inside: bool, public: bool) -> None:
        own = [at_arity(clauses[index], arity) for index, _ in members]
        heads, guarded = (
            tuple(tuple(p.pattern for p in clause.parameters) for clause in own if (clause.guard is None) == unguarded)
            for unguarded in (True, False)
        )
        items = tuple((clauses[index].item, renaming) for index, renaming in members)
        function = FunctionId(module, name, arity, len(overloads))
        types = group.type_variables, group.parameters, group.result
        mixed = group.result is not None and any(clause.result is None for clause in own)
        overloads.append(Overload(function, *types, inside, public, heads, items, mixed, guarded))

    for group in group_family(scope, clauses, arity):
        exported = [member for member in group.members if clauses[member[0]].keyword == "def"]
        add(group, group.members, True, exported == group.members)
        if exported and exported != group.members:
            add(group, exported, False, True)
    return Family(tuple(overloads), tuple(scope.diagnostics))


@query
def overload(db: Database, function: FunctionId) -> Overload | None:
    """None once an edit has removed it."""
    overloads = family(db, function.module, function.name, function.arity).overloads
    return overloads[function.overload] if function.overload < len(overloads) else None


@query
def item_positions(db: Database, module: ModuleId) -> dict[str, int]:
    return {item.item: position for position, item in enumerate(expanded_items(db, module).items)}


@query
def overload_clauses(db: Database, function: FunctionId) -> tuple[nodes.Clause, ...]:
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
    return tuple([renamed(_as_clause(item, function.arity), renaming) for item, renaming in written])


def _as_clause(item: nodes.Item, arity: int) -> nodes.Clause:
    if isinstance(item, nodes.ConstantDeclaration):
        return constant_function(item)
    assert isinstance(item, nodes.Clause)
    return at_arity(item, arity)


@query
def module_functions(db: Database, module: ModuleId) -> tuple[FunctionId, ...]:
    """Every overload, the defaults of struct fields included."""
    defaults = [(f"%{field.name}", 0) for field in struct_fields(db, module) if field.has_default]
    names = (*function_names(db, module), *defaults)
    return tuple(found.id for name, arity in names for found in family(db, module, name, arity).overloads)
