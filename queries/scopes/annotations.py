"""From written types to types."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.scopes.modules import PRELUDE
from queries.scopes.names import Scope, suggestion
from queries.scopes.signature import has_struct, type_declaration, type_names
from queries.syntax import nodes
from queries.types import build
from queries.types.build import ERROR
from queries.types.display import module_name
from queries.types.graph import Draft, Kind, Part, Type, intern, reachable, tie
from queries.types.relations import overlaps

_BUILT_IN = build.NUMBERS | {
    "Int": build.I64,
    "Float": build.F64,
    "String": build.STRING,
    "Atom": build.ANY_ATOM,
    "Bool": build.BOOL,
    "Nil": build.NIL,
    "Never": build.NEVER,
}
_MOST_UNFOLDED = 2000
_CONTAINERS = {"Vector": Kind.VECTOR, "Set": Kind.SET}
_LITERALS: dict[type, Callable[..., Type]] = {
    nodes.Integer: lambda node: build.int_literal(node.digits),
    nodes.String: lambda node: build.string_literal(node.value),
    nodes.Atom: lambda node: build.atom(node.name),
    nodes.Boolean: lambda node: build.TRUE if node.value else build.FALSE,
    nodes.Nil: lambda node: build.NIL,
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
    found = _Reader(scope, variables).read(written)
    assert isinstance(found, Type)
    _check_opaque_unions(scope, found, written)
    return found


@query
def declared_type(db: Database, module: str, name: str) -> Declared:
    declaration = type_declaration(db, module, name)
    assert declaration is not None
    drafts = _Drafts(Scope(db, module, item=declaration.item))
    try:
        whole = tie(drafts.expand(module, declaration, tuple(map(build.variable, declaration.parameters))))
    except _TooLarge:
        drafts.scope.error("limit", f"`{name}` unfolds into more than {_MOST_UNFOLDED} types", declaration.name_span)
        whole = ERROR
    _check_opaque_unions(drafts.scope, whole, declaration.body)
    return Declared(whole, tuple(dict.fromkeys(drafts.scope.diagnostics)))


@query
def type_aliases(db: Database, module: str) -> tuple[tuple[Type, str], ...]:
    """The names that messages about this module can use for types."""
    named = []
    for source in (module, *(imported.module for imported in Scope(db, module).imports())):
        for name in type_names(db, source):
            whole = declared_type(db, source, name).type
            if not whole.variables and whole.kind != Kind.OPAQUE:
                named.append((whole, name))
    return tuple(reversed(named))


def _check_opaque_unions(scope: Scope, whole: Type, written: nodes.TypeExpr) -> None:
    if not whole.children or not any(isinstance(part, nodes.UnionType) for part in _descendants(written)):
        return
    for part in reachable(whole):
        for member in part.children if part.kind == Kind.UNION else ():
            owner, _, name = member.label.partition("|")
            if member.kind == Kind.OPAQUE and owner == scope.module:
                others = (other for other in part.children if other is not member and other.kind != Kind.VARIABLE)
                if any(overlaps(member.children[0], other, owner) for other in others):
                    message = f"in its own module, `{name}` cannot be told apart from another member of this union"
                    scope.error("invalid-type", message, written.span, hint="tag one of them, as in `{:tag, value}`")
                    return


def _parts(written: nodes.TypeExpr) -> Sequence[nodes.TypeExpr]:
    match written:
        case nodes.NamedType(_, _, parts) | nodes.TupleType(_, parts) | nodes.UnionType(_, parts):
            return parts
        case nodes.ListType():
            return (written.element,)
        case nodes.MapType():
            return sum(written.entries, ())
        case nodes.FunctionType():
            return (*written.parameters, written.result)
    return ()


def _descendants(written: nodes.TypeExpr) -> Iterator[nodes.TypeExpr]:
    yield written
    for part in _parts(written):
        yield from _descendants(part)


class _Reader:
    """Reads an annotation, taking each declared type from its own query."""

    def __init__(self, scope: Scope, variables: Container[str] | None) -> None:
        self.scope = scope
        self._variables = variables

    def make(self, kind: str, parts: Sequence[Part]) -> Part:
        types = tuple(part for part in parts if isinstance(part, Type))
        return build.union(types) if kind == Kind.UNION else intern(kind, "", types)

    def apply(self, module: str, declaration: nodes.TypeDeclaration, written: nodes.NamedType) -> Part:
        arguments = [tie(self.read(argument)) for argument in written.arguments]
        generic = declared_type(self.scope.db, module, declaration.name).type
        return build.substitute(generic, dict(zip(declaration.parameters, arguments, strict=True)))

    def read(self, written: nodes.TypeExpr) -> Part:
        if isinstance(written, nodes.NamedType):
            return self.named(written)
        if isinstance(written, nodes.StructType):
            return self._struct(written)
        parts = [self.read(part) for part in _parts(written)]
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
        return _LITERALS[type(written)](written) if type(written) in _LITERALS else ERROR

    def _struct(self, written: nodes.StructType) -> Type:
        module = self.scope.require_module(written.module)
        if module is not None and has_struct(self.scope.db, module):
            return build.struct(module)
        if module is not None:
            self.scope.error("unknown-type", f"`{written.module.name}` declares no struct", written.span)
        return ERROR

    def named(self, written: nodes.NamedType) -> Part:
        name, scope = written.name, self.scope
        owners = self._owners(written)
        if len(owners) > 1:
            message = f"the type `{name}` is imported from {' and from '.join(map(module_name, owners))}"
            scope.error("invalid-type", message, written.span, hint="write it with its module's name")
            return ERROR
        if owners and (declaration := type_declaration(scope.db, owners[0], name.rpartition(".")[2])):
            fits = self._takes(written, len(declaration.parameters))
            return self.apply(owners[0], declaration, written) if fits else ERROR
        if name in _CONTAINERS:
            fits = self._takes(written, 1)
            return self.make(_CONTAINERS[name], [self.read(written.arguments[0])]) if fits else ERROR
        found = _BUILT_IN.get(name) or self._variable_or_struct(written)
        if found is None:
            self._unknown(written)
        return found if found is not None and self._takes(written, 0) else ERROR

    def _owners(self, written: nodes.NamedType) -> list[str]:
        """The nearest modules that declare this name."""
        db, home = self.scope.db, self.scope.home(written.mark)
        prefix, _, name = written.name.rpartition(".")
        if prefix:
            module = self.scope.find_module(nodes.ModuleName(0, prefix, written.mark))
            return [module] if module and name in type_names(db, module) else []
        if name in type_names(db, home.module):
            return [home.module]
        imported = {i.module for i in home.imports() if i.admits(name, None) and name in type_names(db, i.module)}
        return sorted(imported) or [PRELUDE] * (name in type_names(db, PRELUDE))

    def _variable_or_struct(self, written: nodes.NamedType) -> Type | None:
        name = written.name
        if not name[0].isupper():
            return build.variable(name) if self._variables is None or name in self._variables else None
        module = self.scope.find_module(nodes.ModuleName(0, name, written.mark))
        return build.struct(module) if module and has_struct(self.scope.db, module) else None

    def _takes(self, written: nodes.NamedType, count: int) -> bool:
        if len(written.arguments) != count:
            wanted = f"{count} type argument{'s' * (count != 1)}"
            message = f"`{written.name}` takes {wanted}, and is given {len(written.arguments)}"
            self.scope.error("invalid-type", message, written.span)
        return len(written.arguments) == count

    def _unknown(self, written: nodes.NamedType) -> None:
        scope, hint = self.scope, ""
        prefix, _, name = written.name.rpartition(".")
        if prefix:
            module = scope.require_module(nodes.ModuleName(written.span, prefix, written.mark))
            if module is None:
                return
            known = list(type_names(scope.db, module))
        else:
            sources = (scope.module, *(imported.module for imported in scope.imports()))
            known = [*_BUILT_IN, *_CONTAINERS, *(other for m in sources for other in type_names(scope.db, m))]
            if name.islower():
                hint = "a type variable must come from the function's header or the type's parameters"
        scope.error("unknown-type", f"there is no type `{written.name}`", written.span, suggestion(name, known), hint)


class _Drafts:
    """Unfolds one declaration and all that it refers to into a graph, in which recursion is a cycle."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.active: list[tuple[str, str]] = []
        self.closed: dict[tuple[str, str, nodes.TypeExpr], Draft] = {}
        self._instances: dict[tuple[str, str, tuple[Part, ...]], Draft] = {}

    def expand(self, module: str, declaration: nodes.TypeDeclaration, arguments: tuple[Part, ...]) -> Draft:
        key = (module, declaration.name, arguments)
        if key in self._instances:
            return self._instances[key]
        if len(self._instances) == _MOST_UNFOLDED:
            raise _TooLarge
        draft = Draft(Kind.OPAQUE, f"{module}|{declaration.name}") if declaration.opaque else Draft(Kind.UNION)
        self._instances[key] = draft
        scope = self.scope
        if (module, declaration.item) != (scope.module, scope.item):  # Its mistakes are its own query's to report.
            scope = replace(scope, module=module, item=declaration.item, diagnostics=[])
        self.active.append(key[:2])
        reader = _DraftReader(scope, self, dict(zip(declaration.parameters, arguments, strict=True)))
        body = reader.read(declaration.body)
        self.active.pop()
        if _is_bare_within(draft, body):
            hint = "a type may refer to itself only inside a tuple, a collection or a function"
            scope.error("invalid-type", f"`{declaration.name}` is defined as itself", declaration.name_span, hint=hint)
            body = ERROR
        draft.children = [body, *arguments] if declaration.opaque else [body]
        return draft


def _is_bare_within(draft: Draft, body: Part) -> bool:
    order = [body]
    for part in order:
        if isinstance(part, Draft) and part.kind in (Kind.UNION, Kind.OPAQUE):
            order += [c for c in (part.children if part.kind == Kind.UNION else part.children[:1]) if c not in order]
    return draft in order


class _DraftReader(_Reader):
    def __init__(self, scope: Scope, drafts: _Drafts, bindings: dict[str, Part]) -> None:
        super().__init__(scope, ())
        self._drafts = drafts
        self._bindings = bindings

    def make(self, kind: str, parts: Sequence[Part]) -> Part:
        return super().make(kind, parts) if all(isinstance(p, Type) for p in parts) else Draft(kind, "", list(parts))

    def named(self, written: nodes.NamedType) -> Part:
        if self._is_parameter(written):
            return self._bindings[written.name] if self._takes(written, 0) else ERROR
        return super().named(written)

    def _is_parameter(self, written: nodes.TypeExpr) -> bool:
        return isinstance(written, nodes.NamedType) and written.name in self._bindings

    def apply(self, module: str, declaration: nodes.TypeDeclaration, written: nodes.NamedType) -> Part:
        arguments: list[Part] = []
        for argument in written.arguments:
            if not any(map(self._is_parameter, _descendants(argument))):
                arguments.append(self._closed(argument))
            elif self._is_parameter(argument) or (module, declaration.name) not in self._drafts.active:
                arguments.append(self.read(argument))
            else:
                hint = "pass a parameter as it is, or a type with no parameter in it"
                message = f"`{written.name}` would grow without end through this argument"
                self.scope.error("invalid-type", message, argument.span, hint=hint)
                return ERROR
        return self._drafts.expand(module, declaration, tuple(arguments))

    def _closed(self, argument: nodes.TypeExpr) -> Draft:
        """One node however often it is met, so that the unfolding ends."""
        key = (self.scope.module, self.scope.item, argument)
        if key not in self._drafts.closed:
            draft = self._drafts.closed[key] = Draft(Kind.UNION)
            draft.children = [self.read(argument)]
        return self._drafts.closed[key]
