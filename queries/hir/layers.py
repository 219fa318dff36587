"""The scopes outside any function: the module, its imports and the prelude."""

from cache import Database, query
from cache.record import Record
from queries.hir.chains import Candidate, Layer, Links, link_layers
from queries.hir.coverage import Coverage
from queries.hir.heads import covers
from queries.modules.index import PRELUDE
from queries.scopes.families import FunctionId, family, overload
from queries.scopes.names import Imported, Scope
from queries.scopes.signature import function_names, named_heads
from queries.types.display import module_name
from queries.types.graph import Type

# What messages call the scopes.
LOCAL_SCOPE, IMPORTS_SCOPE, PRELUDE_SCOPE = "the local scope", "the imports", "the prelude"


def scope_title(module: str) -> str:
    return f"module {module_name(module)}" if module_name(module) else "the top level"


class LookupScope(Record, frozen=True):
    """Where a name is looked up. `imports` has those made inside the function; the module's own are implied."""

    module: str
    imports: tuple[Imported, ...]
    qualified: bool


@query
def module_imports(db: Database, module: str) -> tuple[Imported, ...]:
    return Scope(db, module).imports()


def _imports(db: Database, reach: LookupScope) -> tuple[Imported, ...]:
    return module_imports(db, reach.module) + reach.imports


def _candidates(db: Database, module: str, name: str, arity: int, inside: bool) -> tuple[Candidate, ...]:
    return tuple(
        Candidate(found.id, found.type_variables, found.parameters, found.result, found.partly_inferred)
        for found in family(db, module, name, arity).overloads
        if (found.inside if inside else found.public)
    )


@query
def layers(db: Database, reach: LookupScope, name: str, arity: int) -> tuple[Layer, ...]:
    found = [Layer(scope_title(reach.module), _candidates(db, reach.module, name, arity, not reach.qualified))]
    if not reach.qualified:
        if imports := _imports(db, reach):
            sources = dict.fromkeys(imported.module for imported in imports if imported.admits(name, arity))
            offered = (candidate for source in sources for candidate in _candidates(db, source, name, arity, False))
            found.append(Layer(IMPORTS_SCOPE, tuple(offered)))
        if reach.module != PRELUDE:
            found.append(Layer(PRELUDE_SCOPE, _candidates(db, PRELUDE, name, arity, False)))
    return tuple(found)


@query
def fallback_chain(db: Database, reach: LookupScope, name: str, arguments: tuple[Type, ...], home: str) -> Links:
    """`home` is the calling module, whose opaque types are transparent."""

    def is_last(candidate: Candidate) -> bool:
        assert isinstance(candidate.function, FunctionId)
        found, owner = overload(db, candidate.function), candidate.function.module
        assert found is not None
        return covers(Coverage(db, owner), found.heads, arguments, Scope(db, owner, item=found.item).find_module)

    return link_layers(layers(db, reach, name, len(arguments)), arguments, home, is_last)


def sources(db: Database, reach: LookupScope) -> list[str]:
    return [reach.module] if reach.qualified else [reach.module, *(i.module for i in _imports(db, reach)), PRELUDE]


@query
def name_arities(db: Database, reach: LookupScope, name: str) -> tuple[int, ...]:
    written = {len(head.parameters) for source in sources(db, reach) for head in named_heads(db, source, name)}
    return tuple(n for n in sorted(written) if any(layer.candidates for layer in layers(db, reach, name, n)))


def private_arities(db: Database, module: str, name: str) -> list[int]:
    return [len(head.parameters) for head in named_heads(db, module, name) if head.keyword == "defp"]


def visible_names(db: Database, reach: LookupScope) -> list[str]:
    """For suggestions, so it does no harm that a private or filtered name may be among them."""
    return [name for source in sources(db, reach) for name, _ in function_names(db, source)]
