"""A function's effect, in words. Only hover and `zap doc` ask, since finding it may read all that a function calls."""

from __future__ import annotations

from typing import Final

from cache import Database
from queries.hir import nodes as typed
from queries.hir.check import hir
from queries.hir.effects import Effects, effects, effects_of, reached_by
from queries.hir.purity import holds_function
from queries.hir.walk import nodes_of
from queries.ide.headings import Heading
from queries.ide.implementations import bounds_in_force
from queries.ide.items import Item
from queries.scopes.families import FunctionId, family
from queries.types.build import ERROR
from queries.types.graph import Type

# Each effect's name in JSON, and its sentence. The strongest is first.
EFFECTS: Final = {
    "io": "Does I/O.",
    "given": "As pure as the functions that it is given.",
    "bounded": "As pure as the implementations that it is given.",
    "pure": "Pure.",
}


def _name(db: Database, function: typed.Function, reached: Effects, given: tuple[Type, ...]) -> str | None:
    """A function that is given no function can call only values that it makes or names, which `reached` includes."""
    if reached.does_io:
        return "io"
    if any(isinstance(node, typed.Invalid) for node in nodes_of(function)):
        return None  # What could not be checked might do anything.
    calls_values = reached.calls_values or function.is_protocol_function
    if calls_values and any(holds_function(db, each) for each in given):
        return "given"
    return "bounded" if calls_values and bounds_in_force(db, function.id) else "pure"


def function_effect(db: Database, function: FunctionId) -> str | None:
    own = hir(db, function)
    return _name(db, own, effects(db, function), own.parameters)


def local_effect(item: Item, local: typed.LocalFunction) -> str | None:
    found = []
    for owner, index in item.local_forms(local):
        given = (*local.parameters, *(variable.type for variable in owner.locals[index].captures))
        found.append(_name(item.db, owner, effects_of(item.db, owner, [index]), given))
    return strongest(found)


def call_effect(db: Database, dispatch: typed.Dispatch, owner: typed.Function, general: str | None) -> str | None:
    """The `general` effect of the overloads, made exact by the implementations that this call gives them."""
    if general not in ("bounded", "given"):
        return general
    own, callees = reached_by(db, typed.FunctionValue(0, ERROR, dispatch))
    if own.does_io or effects_of(db, owner, callees).does_io:
        return "io"
    return "pure" if general == "bounded" and not own.calls_values else general


def strongest(found: list[str | None]) -> str | None:
    return "io" if "io" in found else None if None in found else next((e for e in EFFECTS if e in found), None)


def heading_effect(db: Database, heading: Heading, item: Item | None = None) -> str | None:
    """Its defaults count too. None for a macro, and where an error hides it. `item` holds a local function."""
    if function := heading.function:
        families = (family(db, function.module, function.name, arity) for arity in heading.arities[:-1])
        short = (own.id for each in families for own in each.overloads if own.item == heading.places[0].item)
        return strongest([function_effect(db, each) for each in (function, *short)])
    head = item.checked.heads.get(heading.places[0].span) if item and heading.places[0].item == item.name else None
    return local_effect(item, head) if item and isinstance(head, typed.LocalFunction) else None
