"""A module's items once its macro calls have become declarations."""

from typing import cast

from msgspec.structs import replace

from cache import Database, query
from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.macros.expander import Expander, without_marks
from queries.macros.lookup import Scope
from queries.places import Place
from queries.scopes.modules import module_file, written_items
from queries.syntax import nodes


class ExpandedItems(Record, frozen=True):
    items: tuple[nodes.Item, ...]
    diagnostics: tuple[Diagnostic, ...]


@query
def calls_macros(db: Database, module: str) -> bool:
    return any(isinstance(item, nodes.MacroCall) for item in written_items(db, module))


def expanded_items(db: Database, module: str) -> ExpandedItems:
    """Not a query, since most modules have no macro call and would only be stored a second time."""
    written = written_items(db, module)
    if not calls_macros(db, module):
        return ExpandedItems(written, ())
    items: list[nodes.Item] = []
    diagnostics: list[Diagnostic] = []
    for item in written:
        if isinstance(item, nodes.MacroCall):
            produced = declared_by(db, module, item)
            items += produced.items
            diagnostics += produced.diagnostics
        else:
            items.append(item)
    return ExpandedItems(tuple(items), tuple(diagnostics))


@query
def declared_by(db: Database, module: str, item: nodes.MacroCall) -> ExpandedItems:
    scope, file, call = Scope(db, module), module_file(db, module), item.call
    layers = scope.macro_layers(call)
    if not layers:
        message = f"There is no macro {getattr(call.callee, 'name', '')}/{len(call.arguments)} here."
        hint = "Only a macro can be called outside a function. Import it, or name it with its module."
        return ExpandedItems((), (Diagnostic("unknown-name", message, Place(file, item.item, call.span), hint=hint),))
    expander = Expander(file, item.item, "m")
    expansion = expander.call(call, layers, scope, declarations=True)
    if not isinstance(expansion, nodes.Expansion):
        return ExpandedItems((), tuple(expander.diagnostics))
    produced = cast(tuple[nodes.Item, ...], cast(nodes.Block, expansion.body).statements)
    names = {declared.name for declared in produced if isinstance(declared, nodes.Clause | nodes.TypeDeclaration)}
    items = (replace(without_marks(made, names), item=f"{item.item}/{n}") for n, made in enumerate(produced))
    return ExpandedItems(tuple(items), ())
