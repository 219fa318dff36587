"""Resolving type annotations and type declarations to interned types."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Sequence

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, module_name, package_of
from queries.macros.items import has_failed_call
from queries.modules.missing import missing_module
from queries.scopes.directory import type_owners_in_reach
from queries.scopes.dynamic_protocols import why_not_a_type
from queries.scopes.names import Scope
from queries.scopes.signature import (
    enclosing_implementation,
    has_struct,
    protocol_declaration,
    struct_declaration,
    type_declaration,
    type_names,
)
from queries.scopes.type_graph import TypeId, group_members, recursive_group, type_owners
from queries.scopes.variance import struct_type
from queries.spelling import misspelt_type_hint, similar_modules, suggestion
from queries.syntax import nodes
from queries.syntax.written_types import (
    BUILT_IN,
    CONTAINERS,
    NEWER_BUILT_IN,
    literal_type,
    type_descendants,
    type_parts,
)
from queries.types import build
from queries.types.build import ERROR
from queries.types.display import show_type
from queries.types.drafts import Draft, Part, intern_all, intern_cyclic
from queries.types.graph import MAX_TYPE_SIZE, Kind, Type, intern, reachable
from queries.types.relations import is_subtype, overlaps

_MOST_UNFOLDED = 2000
# Up to this size, each member of a group is unfolded from its own declaration, which finds every mistake in each.
_SMALL_GROUP = 16
_SPELLINGS = {
    "List": "a list type is written `[a]`",
    "Map": "a map type is written `%{k => v}`",
    "Integer": "the integer types are `i8` to `i64` and `u8` to `u64`; `Int` is `i64`",
    "AST": "only a `defmacro`, and the local functions in it, can take or give code",
    "Any": "no type holds every value; take a type variable such as `a`, or give a protocol's function a default",
    "Tuple": "a tuple type is written `{a, b}`",
    **dict.fromkeys(("Option", "Maybe"), "a value that may be missing is written `a | nil`"),
}


class _TooLarge(Exception):
    pass


class Declared(Record, frozen=True):
    """`type` has a variable for each parameter."""

    type: Type
    diagnostics: tuple[Diagnostic, ...]


def resolve_type(scope: Scope, written: nodes.TypeExpr, variables: Container[str] | None = None) -> Type:
    """`variables` are the type variables in scope. With None, as in a header, any may be introduced."""
    if type(written) is nodes.NamedType and written.name in build.NUMBERS and not written.arguments:
        return build.NUMBERS[written.name]
    found = _Resolver(scope, variables).read(written)
    assert isinstance(found, Type)
    return _checked(scope, found, written)


def implementing_type(scope: Scope, written: nodes.Implementation) -> Type:
    """What follows `for:`, or else the module's struct."""
    if written.type is not None:
        return resolve_type(scope, written.type)
    own = struct_type(scope.db, scope.module)
    if own is None:
        hint = "only in a struct's module may it be left out"
        scope.error("invalid-type", "this implementation needs `for:` and a type", written.span, hint=hint)
    return own or ERROR


def _self_type(scope: Scope, variables: Container[str] | None = None) -> Type | None:
    """Elsewhere than in an implementation or in a protocol's function, `Self` is an ordinary name."""
    if around := enclosing_implementation(scope.db, scope.module, scope.item):
        return implementing_type(Scope(scope.db, scope.module, item=around.item), around)
    is_in_scope = variables is None or nodes.SELF in variables
    return build.variable(nodes.SELF) if is_in_scope and protocol_declaration(scope.db, scope.module) else None


@query
def declared_type(db: Database, module: ModuleId, name: str) -> Declared:
    declaration = type_declaration(db, module, name)
    assert declaration is not None
    first, size = recursive_group(db, module, name)
    if size <= _SMALL_GROUP:
        group = group_members(db, module, name) if size > 1 else (first,)
        return _unfold(db, group, [(module, name)])[module][name]
    return declared_group(db, *first, declaration.parameters)[module][name]


@query
def declared_group(
    db: Database, module: ModuleId, name: str, parameters: tuple[str, ...]
) -> dict[ModuleId, dict[str, Declared]]:
    """The members of a large recursive group that have these parameters. They share one graph, which is built once."""
    group = group_members(db, module, name)
    return _unfold(db, group, [member for member in group if _declaration(db, member).parameters == parameters])


def _declaration(db: Database, declared: TypeId) -> nodes.TypeDeclaration:
    found = type_declaration(db, *declared)
    assert found is not None
    return found


def _unfold(db: Database, group: Sequence[TypeId], roots: list[TypeId]) -> dict[ModuleId, dict[str, Declared]]:
    declarations = [(module, _declaration(db, (module, name))) for module, name in roots]
    drafts = _Unfolder(db, set(group))
    try:
        types = intern_all([drafts.expand_root(module, declaration) for module, declaration in declarations])
    except _TooLarge:
        module, declaration = declarations[0]
        message = f"`{declaration.name}` unfolds into more than {_MOST_UNFOLDED:,} types"
        drafts.scope_of(module, declaration).error("limit", message, declaration.name_span)
        types = [ERROR] * len(roots)
    found: dict[ModuleId, dict[str, Declared]] = {}
    for (module, declaration), whole in zip(declarations, types):
        scope = drafts.scope_of(module, declaration)
        whole = _checked(scope, whole, declaration.body)
        found.setdefault(module, {})[declaration.name] = Declared(whole, tuple(dict.fromkeys(scope.diagnostics)))
    return found


def check_struct_types(scope: Scope, name: str) -> None:
    """Checks the struct fields written in a type declaration. `declared_type` cannot, as they may name that type."""
    declaration = type_declaration(scope.db, scope.module, name)
    assert declaration is not None
    scope.item = declaration.item
    for part in type_descendants(declaration.body):
        if isinstance(part, nodes.StructType) and (module := part.fields and scope.find_module(part.module)):
            _Resolver(scope, declaration.parameters).check_fields(part, module)


def _checked(scope: Scope, whole: Type, written: nodes.TypeExpr) -> Type:
    if whole.size > MAX_TYPE_SIZE:
        scope.error("limit", f"this type has more than {MAX_TYPE_SIZE:,} parts", written.span)
        return ERROR
    if whole.has_opaque and any(map(_may_make_union, type_descendants(written))):
        _check_opaque_unions(scope, whole, written)
    return whole


def _may_make_union(written: nodes.TypeExpr) -> bool:
    return isinstance(written, nodes.UnionType) or (isinstance(written, nodes.NamedType) and bool(written.arguments))


def _check_opaque_unions(scope: Scope, whole: Type, written: nodes.TypeExpr) -> None:
    for part in reachable(whole):
        for member in part.children if part.kind == Kind.UNION else ():
            owner, name = member.module, member.opaque_name
            if member.kind == Kind.OPAQUE and owner == scope.module:
                others = (other for other in part.children if other is not member and other.kind != Kind.VARIABLE)
                if any(overlaps(member.children[0], other, owner) for other in others):
                    message = f"in its own module, `{name}` cannot be told apart from another member of this union"
                    scope.error("invalid-type", message, written.span, hint="tag one of them, as in `{:tag, value}`")
                    return


class _Resolver:
    """Reads an annotation, taking each declared type from its own query."""

    def __init__(self, scope: Scope, variables: Container[str] | None, checks_fields: bool = True) -> None:
        self.scope = scope
        self._checks_fields = checks_fields
        self._variables = variables

    def make(self, kind: str, parts: Sequence[Part], label: str = "") -> Part:
        types = tuple(part for part in parts if isinstance(part, Type))
        return build.union(types) if kind == Kind.UNION else intern(kind, label, types)

    def apply(self, module: ModuleId, declaration: nodes.TypeDeclaration, written: nodes.NamedType) -> Part:
        return self.instance(
            module, declaration, [intern_cyclic(self.read(argument)) for argument in written.arguments]
        )

    def instance(self, module: ModuleId, declaration: nodes.TypeDeclaration, arguments: list[Type]) -> Type:
        generic = declared_type(self.scope.db, module, declaration.name).type
        return build.substitute(generic, dict(zip(declaration.parameters, arguments, strict=True)))

    def read(self, written: nodes.TypeExpr) -> Part:
        if isinstance(written, nodes.NamedType):
            return self.named(written)
        if isinstance(written, nodes.StructType):
            return self._struct(written)
        if isinstance(written, nodes.Unquote):
            self.scope.error("macro-expansion", "`unquote` belongs inside a `quote`", written.span)
        parts = [self.read(part) for part in type_parts(written)]
        match written:
            case nodes.TupleType():
                return self.make(Kind.TUPLE, parts)
            case nodes.ListType():
                return self.make(Kind.LIST, parts)
            case nodes.FunctionType():
                return self.make(Kind.FUNCTION, parts)
            case nodes.UnionType():
                return self.make(Kind.UNION, parts)
            case nodes.MapType():
                return self.make(Kind.MAP, [self.make(Kind.UNION, parts[::2]), self.make(Kind.UNION, parts[1::2])])
        return literal_type(written) or ERROR

    def _struct(self, written: nodes.StructType) -> Type:
        module = self.scope.require_module(written.module)
        if module is not None and (own := struct_type(self.scope.db, module)):
            if own.children:
                if written.module.name == nodes.SELF:
                    return _self_type(self.scope) or ERROR
                hint = f"write `{show_type(own)}`, with a type for each parameter"
                self.scope.error(
                    "invalid-type", f"`{written.module.name}` takes type arguments", written.span, hint=hint
                )
                return ERROR
            if written.fields and self._checks_fields:
                self.check_fields(written, module)
            return own
        if module is not None and not has_failed_call(self.scope.db, module):
            self.scope.error("unknown-type", f"`{written.module.name}` declares no struct", written.span)
        return ERROR

    def check_fields(self, written: nodes.StructType, module: ModuleId) -> None:
        """Structs are nominal, so the fields written in a struct type must agree with its `defstruct`."""
        scope, declaration = self.scope, struct_declaration(self.scope.db, module)
        if declaration is None:
            return
        declared = {field.name: field.type for field in reversed(declaration.fields)}
        at_home = _Resolver(Scope(scope.db, module, item=declaration.item), (), checks_fields=False)
        for field in written.fields:
            stated = intern_cyclic(self.read(field.type))
            if field.name not in declared:
                message = f"%{module_name(module)}{{}} has no field `{field.name}`"
                scope.error("unknown-field", message, field.span, suggestion(field.name, declared))
                continue
            actual = intern_cyclic(at_home.read(declared[field.name]))
            if not is_subtype(actual, build.substitute(stated, dict.fromkeys(stated.variables, ERROR)), scope.module):
                message = f"the field `{field.name}` is declared as {show_type(actual)}, not {show_type(stated)}"
                hint = f"a struct type cannot narrow a field: write `%{written.module.name}{{}}`"
                scope.error("type-mismatch", message, field.type.span, hint=hint)

    def named(self, written: nodes.NamedType) -> Part:
        name, scope = written.name, self.scope
        if name == nodes.SELF and (own := _self_type(scope, self._variables)):
            return own if self._check_arity(written, 0) else ERROR
        owners = type_owners(scope, written)
        if len(owners) > 1:
            message = f"the type `{name}` is imported from {' and from '.join(map(module_name, owners))}"
            scope.error("invalid-type", message, written.span, hint="write it with its module's name")
            return ERROR
        if owners and (declaration := type_declaration(scope.db, owners[0], name.rpartition(".")[2])):
            fits = self._check_arity(written, len(declaration.parameters))
            return self.apply(owners[0], declaration, written) if fits else ERROR
        if name in CONTAINERS:
            fits = self._check_arity(written, 1)
            return self.make(CONTAINERS[name], [self.read(written.arguments[0])]) if fits else ERROR
        found = BUILT_IN.get(name) or self._variable_or_struct(written) or NEWER_BUILT_IN.get(name)
        if found is None:
            self._unknown(written)
        if (
            found is None
            or found is ERROR
            or not self._check_arity(written, len(found.children) * (found.kind == Kind.STRUCT))
        ):
            return ERROR
        return (
            self.make(Kind.STRUCT, [self.read(each) for each in written.arguments], found.label)
            if written.arguments
            else found
        )

    def _variable_or_struct(self, written: nodes.NamedType) -> Type | None:
        name = written.name
        if not name[0].isupper() and not name.startswith(nodes.OWN_MODULE):
            return build.variable(name) if self._variables is None or name in self._variables else None
        module = self.scope.find_module(nodes.ModuleName(0, name, written.mark))
        if module and (own := struct_type(self.scope.db, module)):
            return own
        if module and (protocol := protocol_declaration(self.scope.db, module)):
            if reason := why_not_a_type(self.scope.db, module):
                hint = f"take a type variable with a bound instead: `where a: {name}`"
                self.scope.error("invalid-type", f"the protocol `{name}` is not a type", written.span, (reason,), hint)
                return ERROR
            return build.protocol_value(module, [build.variable(each.name) for each in protocol.parameters])
        return ERROR if module and has_failed_call(self.scope.db, module) else None

    def _check_arity(self, written: nodes.NamedType, count: int) -> bool:
        if len(written.arguments) != count:
            wanted = f"{count} type argument{'s' * (count != 1)}"
            message = f"`{written.name}` takes {wanted}, and is given {len(written.arguments)}"
            self.scope.error("invalid-type", message, written.span)
        return len(written.arguments) == count

    def _unknown(self, written: nodes.NamedType) -> None:
        scope, hint = self.scope, _SPELLINGS.get(written.name, "")
        prefix, _, name = written.name.rpartition(".")
        as_module = nodes.ModuleName(written.span, written.name, written.mark)
        missing = missing_module(scope.db, scope.home(written.mark).module, written.name)
        if missing.hint and not scope.find_module(as_module):  # It may be a struct of another package.
            return scope.error(missing.code, missing.message, written.span, hint=missing.hint)
        if prefix:
            qualifier = nodes.ModuleName(written.span, prefix, written.mark)
            if not scope.find_module(qualifier) and (notes := _struct_suggestion(scope, written.name, [])):
                return scope.error(missing.code, missing.message, written.span, notes)
            module = scope.require_module(qualifier)
            if module is None or has_failed_call(scope.db, module):
                return
            known = list(type_names(scope.db, module))
            if name == "t" and has_struct(scope.db, module):
                hint = f"a struct's type is the name of its module: `{prefix}`"
            elif name == "t" and prefix in BUILT_IN | NEWER_BUILT_IN:
                hint = f"write `{prefix}`"
        elif has_failed_call(scope.db, scope.module) or scope.failed_to_import(name):
            return
        else:
            sources = (scope.module, *(imported.module for imported in scope.imports()))
            known = [*BUILT_IN, *NEWER_BUILT_IN, *CONTAINERS]
            known += [other for source in sources for other in type_names(scope.db, source)]
            if name.islower():
                hint = (
                    misspelt_type_hint(name)
                    or "a type variable must come from the function's header or the type's parameters"
                )
            elif not hint and (home := next(type_owners_in_reach(scope.db, package_of(scope.module), name), None)):
                owner = scope.shortest_spelling(home)
                unseen = f"`{name}` is at the top level of the script, which modules cannot see"
                hint = f"write `{owner}.{name}`, or `import {owner}`" if owner else unseen
        notes = suggestion(name, known)
        if not name.islower() and not hint:
            notes = _struct_suggestion(scope, written.name, known) or notes
        scope.error("unknown-type", f"there is no type `{written.name}`", written.span, notes, hint)


def _struct_suggestion(scope: Scope, name: str, types: list[str]) -> tuple[str, ...]:
    """A struct or a protocol is named as its module is, so an alias names it too."""

    def is_type(spelling: str) -> bool:
        module = scope.find_module(nodes.ModuleName(0, spelling))
        return module is not None and (has_struct(scope.db, module) or bool(protocol_declaration(scope.db, module)))

    similar = similar_modules(name, [*types, *scope.module_spellings()])
    meant = next((each for each in similar if each in types or is_type(each)), None)
    return (f"did you mean `{meant}`?",) if meant else ()


class _Unfolder:
    """Unfolds a declaration and the others of its recursive `group` into a graph, in which recursion is a cycle."""

    def __init__(self, db: Database, group: set[TypeId]) -> None:
        self._db = db
        self._scopes: dict[tuple[ModuleId, str], Scope] = {}
        self._allowance = 0
        self.group = group
        self.active = Counter[TypeId]()
        self.closed: dict[tuple[str, str, nodes.TypeExpr], Part] = {}
        self._instances: dict[tuple[str, str, tuple[Part, ...]], Draft] = {}

    def scope_of(self, module: ModuleId, declaration: nodes.TypeDeclaration) -> Scope:
        """It gathers the mistakes in that declaration."""
        key = (module, declaration.item)
        return self._scopes.setdefault(key, Scope(self._db, module, item=declaration.item))

    def expand_root(self, module: ModuleId, declaration: nodes.TypeDeclaration) -> Draft:
        self._allowance = len(self._instances) + _MOST_UNFOLDED
        return self.expand(module, declaration, tuple(map(build.variable, declaration.parameters)))

    def expand(self, module: ModuleId, declaration: nodes.TypeDeclaration, arguments: tuple[Part, ...]) -> Draft:
        key = (module, declaration.name, arguments)
        if key in self._instances:
            return self._instances[key]
        if len(self._instances) == self._allowance:
            raise _TooLarge
        draft = Draft(Kind.OPAQUE, f"{module}|{declaration.name}") if declaration.opaque else Draft(Kind.UNION)
        self._instances[key] = draft
        scope = self.scope_of(module, declaration)
        self.active[key[:2]] += 1
        reader = _DraftResolver(scope, self, dict(zip(declaration.parameters, arguments, strict=True)))
        body = reader.read(declaration.body)
        self.active[key[:2]] -= 1
        if _is_unguarded_in(draft, body):
            hint = "a type may refer to itself only inside a tuple, a collection or a function"
            scope.error("invalid-type", f"`{declaration.name}` is defined as itself", declaration.name_span, hint=hint)
            body = ERROR
        draft.children = [body, *arguments] if declaration.opaque else [body]
        return draft


def _is_unguarded_in(draft: Draft, body: Part) -> bool:
    order, seen = [body], {body}
    for part in order:
        if isinstance(part, Draft) and part.kind in (Kind.UNION, Kind.OPAQUE):
            children = part.children if part.kind == Kind.UNION else part.children[:1]
            order += [child for child in children if child not in seen]
            seen.update(children)
    return draft in seen


class _DraftResolver(_Resolver):
    def __init__(self, scope: Scope, drafts: _Unfolder, bindings: dict[str, Part]) -> None:
        super().__init__(scope, (), checks_fields=False)
        self._drafts = drafts
        self._bindings = bindings

    def make(self, kind: str, parts: Sequence[Part], label: str = "") -> Part:
        are_known = all(isinstance(part, Type) for part in parts)
        return super().make(kind, parts, label) if are_known else Draft(kind, label, list(parts))

    def named(self, written: nodes.NamedType) -> Part:
        if self._is_parameter(written):
            return self._bindings[written.name] if self._check_arity(written, 0) else ERROR
        return super().named(written)

    def _is_parameter(self, written: nodes.TypeExpr) -> bool:
        return isinstance(written, nodes.NamedType) and written.name in self._bindings

    def apply(self, module: ModuleId, declaration: nodes.TypeDeclaration, written: nodes.NamedType) -> Part:
        arguments: list[Part] = []
        for argument in written.arguments:
            if not any(map(self._is_parameter, type_descendants(argument))):
                arguments.append(self._closed(argument))
            elif self._is_parameter(argument) or not self._drafts.active[module, declaration.name]:
                arguments.append(self.read(argument))
            else:
                hint = "pass a parameter as it is, or a type with no parameter in it"
                message = f"`{written.name}` would grow without end through this argument"
                self.scope.error("invalid-type", message, argument.span, hint=hint)
                return ERROR
        types = [argument for argument in arguments if isinstance(argument, Type)]
        if len(types) == len(arguments) and (module, declaration.name) not in self._drafts.group:
            return self.instance(module, declaration, types)
        return self._drafts.expand(module, declaration, tuple(arguments))

    def _closed(self, argument: nodes.TypeExpr) -> Part:
        """An argument with no type parameter is read once and shared, so that the unfolding ends."""
        key = (self.scope.module, self.scope.item, argument)
        if key not in self._drafts.closed:
            draft = self._drafts.closed[key] = Draft(Kind.UNION)
            draft.children = [whole := self.read(argument)]
            if isinstance(whole, Type):
                self._drafts.closed[key] = whole
        return self._drafts.closed[key]
