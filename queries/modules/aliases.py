"""What the short name of an `alias` stands for. It holds from its declaration to the end of its module or block."""

from collections.abc import Iterable

from cache import Database, query
from queries.ids import ModuleId, module_name, package_of
from queries.modules.index import find_module, written_items
from queries.syntax import nodes
from queries.syntax.hygiene import home_module


@query
def leading_items(db: Database, module: ModuleId) -> dict[str, int]:
    """The positions of a module's items, as far as its last alias."""
    items = written_items(db, module)
    count = max((position + 1 for position, item in enumerate(items) if isinstance(item, nodes.Alias)), default=0)
    return {item.item: position for position, item in enumerate(items[:count])}


def _is_above(db: Database, module: ModuleId, alias: nodes.Alias, item: str) -> bool:
    if not alias.item:
        return True
    positions = leading_items(db, module)
    return positions.get(alias.item, -1) < positions.get(item.partition("/")[0], len(positions))


def alias_target(db: Database, module: ModuleId, item: str, statements: Iterable[nodes.Node], name: str) -> str | None:
    """The full form of a module's name in `item`, if one of the aliases among `statements` applies to it.

    It is the module's id, which `find_module` also takes, where the name alone would mean something else here.
    """
    first, dot, rest = name.partition(".")
    aliases = [statement for statement in statements if isinstance(statement, nodes.Alias)]
    while aliases:
        alias = aliases.pop()
        for written, short in reversed(alias.modules):
            short = module_name(module).rpartition(".")[2] if short == nodes.OWN_MODULE else short
            if short == first and _is_above(db, module, alias, item):
                full = written.name + dot + rest
                home = home_module(written.mark) or module
                if package_of(home) != package_of(module) and not full.startswith(nodes.OWN_MODULE):
                    return find_module(db, home, full) or full  # Another package's macro wrote the alias.
                # An alias names a module in full or, failing that, through an earlier alias.
                return full if find_module(db, module, full) else alias_target(db, module, item, aliases, full) or full
    return None
