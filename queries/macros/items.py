"""A module's items once its macro calls have become declarations.

A call at module level sees what the calls above it have declared. Everything else sees all of that.
"""

from dataclasses import dataclass
from typing import cast

from msgspec.structs import replace

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic, Label
from queries.ids import NO_MODULE, ModuleId
from queries.macros.expander import Expander, expansion_label, without_marks
from queries.macros.lookup import STRUCT, MacroScope, Outline
from queries.modules.index import module_file, written_items
from queries.modules.missing import FOREIGN_MODULES, missing_module
from queries.places import Place
from queries.spelling import suggestion
from queries.syntax import nodes
from queries.syntax.desugar import arities, declared_name


class ExpandedItems(Record, frozen=True):
    items: tuple[nodes.Item, ...]
    diagnostics: tuple[Diagnostic, ...]
    complete: bool = True  # No call has failed.
    origin: Label | None = None  # Of one call: where its macro is.


class Made(Record, frozen=True):
    """A summary of what some calls have declared."""

    names: tuple[str, ...] = ()
    outline: Outline = Outline()


@dataclass(frozen=True)
class Visible:
    """All declarations, but for those made in `module` by the call `item` and the calls below it."""

    db: Database
    module: ModuleId = NO_MODULE
    item: str = ""

    def _limit(self, module: ModuleId) -> str:
        return self.item if module == self.module else ""

    def outline(self, module: ModuleId) -> Outline:
        written = written_outline(self.db, module)
        if not calls_macros(self.db, module):
            return written
        return _joined(written, made_above(self.db, module, self._limit(module)).outline)

    def named(self, module: ModuleId, name: str) -> tuple[nodes.Item, ...]:
        if calls_macros(self.db, module) and name in made_above(self.db, module, self._limit(module)).names:
            return made_or_written(self.db, module, name, self._limit(module))
        return written_as(self.db, module, name)

    def reachable_macros(self, module: ModuleId) -> tuple[str, ...]:
        return _reachable_macros(self, module) if self.item else reachable_macros(self.db, module)


def _name(item: nodes.Item) -> str:
    if isinstance(item, nodes.Clause) and item.owner:
        return ""
    return STRUCT if isinstance(item, nodes.StructDeclaration) else declared_name(item)


def _outline_of(items: tuple[nodes.Item, ...]) -> Outline:
    macros = {item.name for item in items if isinstance(item, nodes.Clause) and item.keyword == "defmacro"}
    return Outline(tuple(sorted(macros)), tuple(item for item in items if isinstance(item, nodes.Directive)))


def _joined(first: Outline, second: Outline) -> Outline:
    return Outline(tuple(sorted({*first.macros, *second.macros})), first.directives + second.directives)


@query
def written_outline(db: Database, module: ModuleId) -> Outline:
    return _outline_of(written_items(db, module))


@query
def written_as(db: Database, module: ModuleId, name: str) -> tuple[nodes.Item, ...]:
    return tuple(item for item in written_items(db, module) if _name(item) == name)


@query
def calls_macros(db: Database, module: ModuleId) -> bool:
    return any(isinstance(item, nodes.MacroCall) for item in written_items(db, module))


@query
def previous_calls(db: Database, module: ModuleId) -> dict[str, nodes.MacroCall]:
    """The call above each call but the first. The last is under the empty name."""
    calls = [item for item in written_items(db, module) if isinstance(item, nodes.MacroCall)]
    return dict(zip([*(call.item for call in calls[1:]), ""], calls))


# Two modules that get declarations from each other's macros make a cycle. Those macros see only what is written.
@query(on_cycle=lambda _db, _module, _item: Made())
def made_above(db: Database, module: ModuleId, item: str) -> Made:
    call = previous_calls(db, module).get(item)
    if call is None:
        return Made()
    earlier, items = made_above(db, module, call.item), declared_by(db, module, call).items
    return Made(tuple(sorted({*earlier.names, *map(_name, items)})), _joined(earlier.outline, _outline_of(items)))


@query(on_cycle=lambda db, module, name, _item: written_as(db, module, name))
def made_or_written(db: Database, module: ModuleId, name: str, item: str) -> tuple[nodes.Item, ...]:
    found: list[nodes.Item] = []
    above = True
    for written in written_items(db, module):
        above = above and written.item != item
        found += declared_by(db, module, written).items if above and isinstance(written, nodes.MacroCall) else [written]
    return tuple(declared for declared in found if _name(declared) == name)


def _reachable_macros(visible: Visible, module: ModuleId) -> tuple[str, ...]:
    sources = [source.module for outer in MacroScope(visible, module).outer_scopes() for source in outer.sources]
    return tuple(sorted({name for source in sources for name in visible.outline(source).macros}))


@query
def reachable_macros(db: Database, module: ModuleId) -> tuple[str, ...]:
    """Every name that an unqualified call at the top of this module could find a macro under."""
    return _reachable_macros(Visible(db), module)


def outline(db: Database, module: ModuleId) -> Outline:
    return Visible(db).outline(module)


def macro_arities(db: Database, module: ModuleId, name: str) -> set[int]:
    named = Visible(db).named(module, name) if name in outline(db, module).macros else ()
    return {n for item in named if isinstance(item, nodes.Clause) and item.keyword == "defmacro" for n in arities(item)}


def expanded_items(db: Database, module: ModuleId) -> ExpandedItems:
    """Not a query, since most modules have no macro call and would only be stored a second time."""
    return items_with_made(db, module) if calls_macros(db, module) else ExpandedItems(written_items(db, module), ())


@query
def items_with_made(db: Database, module: ModuleId) -> ExpandedItems:
    items: list[nodes.Item] = []
    diagnostics: list[Diagnostic] = []
    complete = True
    for item in written_items(db, module):
        if isinstance(item, nodes.MacroCall):
            produced = declared_by(db, module, item)
            items += produced.items
            diagnostics += produced.diagnostics
            complete = complete and produced.complete
        else:
            items.append(item)
    return ExpandedItems(tuple(items), tuple(diagnostics), complete)


@query
def has_failed_call(db: Database, module: ModuleId) -> bool:
    """If so, a name that the module lacks may be one that the call would have declared."""
    return calls_macros(db, module) and not items_with_made(db, module).complete


@query
def declared_by(db: Database, module: ModuleId, item: nodes.MacroCall) -> ExpandedItems:
    scope, file, call = (
        MacroScope(Visible(db, module, item.item), module, item.item),
        module_file(db, module),
        item.call,
    )
    if isinstance(call.callee, nodes.Invalid):
        return ExpandedItems((), (), False)
    layers = scope.macro_layers(call)
    if not layers and item.keyword != "derive":
        return ExpandedItems((), (_no_macro(scope, item, Place(file, item.item, call.span)),), False)
    expander = Expander(scope, "m")
    if item.keyword == "derive":
        expansion = expander.derive(call, scope)
    else:
        expansion = expander.call(call, layers, scope, declarations=True)
    if not isinstance(expansion, nodes.Expansion):
        return ExpandedItems((), tuple(expander.diagnostics), False)
    produced = cast(tuple[nodes.Item, ...], cast(nodes.Block, expansion.body).statements)
    names = set(map(declared_name, produced)) - {""}
    items: list[nodes.Item] = []
    for made in produced:
        members = made.members.statements if isinstance(made, nodes.Implementation) and made.members else ()
        own = names | set(map(declared_name, members))
        header = replace(made, members=None) if isinstance(made, nodes.Implementation) else made
        items.append(replace(without_marks(header, names), item=(owner := f"{item.item}/{len(items)}")))
        for member in members:
            assert isinstance(member, nodes.Clause)
            items.append(replace(without_marks(member, own), item=f"{item.item}/{len(items)}", owner=owner))
    return ExpandedItems(
        tuple(items), tuple(expander.diagnostics), not expander.diagnostics, expansion_label(expansion)
    )


def _no_macro(scope: MacroScope, item: nodes.MacroCall, place: Place) -> Diagnostic:
    call = item.call
    name = getattr(call.callee, "name", "")
    if item.keyword and isinstance(call.callee, nodes.QualifiedName):
        module = call.callee.module
        if scope.find_module(module) is None:
            code, message, hint = missing_module(scope.db, scope.module, module.name)
            return Diagnostic(code, message, place, hint=hint or FOREIGN_MODULES.get(module.name, ""))
        message = f"`{module.name}` has no macro `{name}/{len(call.arguments)}` for this `{item.keyword}` to call"
        return Diagnostic("unknown-name", message, place, hint=f"for its functions, write `import {module.name}`")
    notes = suggestion(name, scope.declarations.reachable_macros(scope.module))
    hint = "only a macro can be called outside a function; import it, or name it with its module"
    return Diagnostic("unknown-name", f"there is no macro `{name}/{len(call.arguments)}` here", place, notes, hint=hint)


def with_origins(db: Database, module: ModuleId, diagnostics: list[Diagnostic]) -> list[Diagnostic]:
    """Adds a note that points into the macro to each mistake in a declaration that a macro contributed."""
    if not diagnostics or not calls_macros(db, module):
        return diagnostics
    calls = {call.item: call for call in previous_calls(db, module).values()}

    def traced(found: Diagnostic) -> Diagnostic:
        item, made, _ = found.place.item.partition("/")
        if not made or item not in calls or found.place.span != calls[item].call.span:
            return found
        origin = declared_by(db, module, calls[item]).origin
        assert origin is not None
        note = origin.text.removesuffix(", defined here")
        if any(other.startswith(note) for other in found.notes):  # That one names the field too.
            return found
        return replace(found, notes=(*found.notes, note), labels=(*found.labels, origin), fixes=())

    return [traced(found) for found in diagnostics]
