"""The variance of a generic struct's parameters, which follows from where its fields use them.

It is part of the struct's type, so it is worked out from the types as they are written.
"""

from collections.abc import Iterator
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.graphs import cycles
from queries.ids import ModuleId
from queries.scopes.names import Scope
from queries.scopes.signature import protocol_declaration, struct_declaration, type_declaration
from queries.scopes.type_graph import TypeId, type_owners
from queries.syntax import nodes
from queries.syntax.written_types import type_parts
from queries.types.build import struct, variable
from queries.types.graph import CONTRAVARIANT, COVARIANT, INVARIANT, Type

_UNUSED: Final = ""
Slot = tuple[TypeId, int]  # A parameter of a declaration. A struct's has the empty name.
Path = tuple[Slot | str, ...]  # What lies between a declaration and a use of its parameter: slots, and fixed variances.


class Variances(Record, frozen=True):
    signs: str
    grows: bool = False  # It holds itself with ever larger arguments.


def _declared(db: Database, declared: TypeId) -> tuple[list[str], list[nodes.TypeExpr], Scope]:
    module, name = declared
    if name and (alias := type_declaration(db, module, name)):
        return list(alias.parameters), [alias.body], Scope(db, module, item=alias.item)
    found = struct_declaration(db, module)
    assert found is not None
    fields = [field.type for field in found.fields]
    return [parameter.name for parameter in found.parameters], fields, Scope(db, module, item=found.item)


def _steps(scope: Scope, written: nodes.TypeExpr, count: int) -> list[Slot | str]:
    """What each of the type's parts is to it."""
    if isinstance(written, nodes.FunctionType):
        return [*[CONTRAVARIANT] * (count - 1), COVARIANT]
    if isinstance(written, nodes.NamedType) and count:
        declared = None
        if owners := type_owners(scope, written):
            declared = owners[0], written.name.rpartition(".")[2]
        elif module := scope.find_module(nodes.ModuleName(0, written.name, written.mark)):
            if protocol_declaration(scope.db, module):
                return [INVARIANT] * count
            declared = (module, "") if struct_declaration(scope.db, module) else None
        if declared and len(_declared(scope.db, declared)[0]) == count:
            return [(declared, position) for position in range(count)]
    return [COVARIANT] * count


def _uses(scope: Scope, written: nodes.TypeExpr, names: list[str], path: Path) -> Iterator[tuple[int, Path]]:
    if isinstance(written, nodes.NamedType) and written.name in names:
        yield names.index(written.name), path
    parts = type_parts(written)
    for part, step in zip(parts, _steps(scope, written, len(parts))):
        yield from _uses(scope, part, names, (*path, step))


def _all_uses(db: Database, root: TypeId) -> dict[Slot, list[Path]]:
    found: dict[Slot, list[Path]] = {}
    pending = [root]
    for declared in pending:
        names, bodies, scope = _declared(db, declared)
        found |= {(declared, position): [] for position in range(len(names))}
        for position, path in (use for body in bodies for use in _uses(scope, body, names, ())):
            found[declared, position].append(path)
            pending += dict.fromkeys(s[0] for s in path if not isinstance(s, str) and s[0] not in pending)
    return found


def _along(path: Path, known: dict[Slot, str]) -> str:
    signs = [step if isinstance(step, str) else known[step] for step in path]
    if _UNUSED in signs or INVARIANT in signs:
        return _UNUSED if _UNUSED in signs else INVARIANT
    return CONTRAVARIANT if signs.count(CONTRAVARIANT) % 2 else COVARIANT


def _settle(uses: dict[Slot, list[Path]], known: dict[Slot, str]) -> None:
    changed = True
    while changed:
        changed = False
        for slot, paths in uses.items():
            signs = {known[slot], *(_along(path, known) for path in paths)} - {_UNUSED}
            joined = INVARIANT if len(signs) > 1 else next(iter(signs), _UNUSED)
            changed, known[slot] = changed or joined != known[slot], joined


@query
def variances(db: Database, module: ModuleId) -> Variances:
    root, uses = (module, ""), _all_uses(db, (module, ""))
    known = dict.fromkeys(uses, _UNUSED)
    _settle(uses, known)
    # A struct's unused parameter is covariant, and so counts as a use in what holds that struct.
    known |= {slot: COVARIANT for slot, sign in known.items() if sign == _UNUSED and not slot[0][1]}
    _settle(uses, known)
    passed = {slot: [s for path in paths for s in path if not isinstance(s, str)] for slot, paths in uses.items()}
    own_cycles = [set(cycle) for cycle in cycles(passed) if any(declared == root for declared, _ in cycle)]
    grows = any(step in cycle for cycle in own_cycles for slot in cycle for path in uses[slot] for step in path[:-1])
    return Variances("".join(sign for (declared, _), sign in known.items() if declared == root), grows)


@query
def struct_type(db: Database, module: ModuleId) -> Type | None:
    """The module's struct, with its parameters for arguments."""
    declaration = struct_declaration(db, module)
    if declaration is None or not declaration.parameters:
        return struct(module) if declaration else None
    return struct(module, variances(db, module).signs, [variable(each.name) for each in declaration.parameters])
