"""Warnings for imports and private functions that nothing mentions.

References are found in the syntax, by name and arity, so that those in quotes and in ill-typed code count too.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.ids import ModuleId, module_name
from queries.macros.items import expanded_items, macro_arities, outline
from queries.modules.index import module_file, written_items
from queries.modules.scope_order import Imported
from queries.places import Place, Span
from queries.scopes.names import Scope
from queries.scopes.signature import function_names, type_names
from queries.syntax import nodes
from queries.syntax.desugar import arities
from queries.syntax.trees import descendants

Reference = tuple[str, int | None]  # With no arity, a type.
_ANY_ARITY = -1
_CACHED_ITEMS = 512
_RELEVANT_NODES = {
    nodes.Call,
    nodes.Name,
    nodes.NamedType,
    nodes.Interpolation,
    nodes.Import,
    nodes.Alias,
    nodes.Invalid,
}


@query
def unused_warnings(db: Database, module: ModuleId) -> tuple[Diagnostic, ...]:
    written, scope = written_items(db, module), Scope(db, module)
    if not any(_is_private(item) or isinstance(item, nodes.Import) or _imports_locally(item) for item in written):
        return ()
    roots: set[Reference] = set()
    private: dict[Reference, set[Reference]] = {}
    found = []
    for item in (*expanded_items(db, module).items, *(call for call in written if isinstance(call, nodes.MacroCall))):
        if (summary := _summary(item)) is None:
            return ()
        mentions, local = summary
        if isinstance(item, nodes.Clause) and _is_private(item):
            private.setdefault(_head(item), set()).update(mentions)
            for arity in arities(item)[:-1]:
                private.setdefault((item.name, arity), set()).add(_head(item))
        else:
            roots |= mentions
        if _imports_locally(item):
            found += _unused_imports(replace(scope, local=local, item=item.item), local, mentions)
    exported = {_head(item) for item in written if isinstance(item, nodes.Clause) and not _is_private(item)}
    found += _unused_imports(scope, written, roots.union(*private.values()))
    return (*found, *_unused_functions(scope, written, roots | exported, private))


@lru_cache(maxsize=_CACHED_ITEMS)
def _summary(item: nodes.Item) -> tuple[set[Reference], tuple[nodes.Directive, ...]] | None:
    """The item's mentions and directives, or None if it has a syntax error. An edit leaves most items as they were."""
    inside = [node for node in descendants(item) if type(node) in _RELEVANT_NODES]
    if nodes.Invalid in map(type, inside):
        return None
    return _mentions(inside), tuple(node for node in inside if isinstance(node, nodes.Directive))


def _is_private(item: nodes.Item) -> bool:
    return isinstance(item, nodes.Clause) and item.keyword == "defp"


def _head(clause: nodes.Clause) -> Reference:
    return clause.name, len(clause.parameters)


def _imports_locally(item: nodes.Item) -> bool:
    """Looks only at the outermost block, since this is asked of every function at each edit of its module."""
    if not isinstance(item, nodes.Clause) or "/" in item.item:
        return False
    return any(type(statement) is nodes.Import for statement in item.body.statements)


def _mentions(inside: list[nodes.Node]) -> set[Reference]:
    """`inside` has parents before their children."""
    found: set[Reference] = set()
    counts: dict[int, int] = {}
    for node in inside:
        if type(node) is nodes.Name:
            found.add((node.name, counts.get(id(node), _ANY_ARITY)))
        elif type(node) is nodes.Call:
            if not any(isinstance(argument, nodes.Unquote) and argument.splicing for argument in node.arguments):
                counts[id(node.callee)] = len(node.arguments)
        elif isinstance(node, nodes.NamedType):
            found.add((node.name, None))
        elif isinstance(node, nodes.Interpolation):
            found.add(("to_string", 1))
    return found


def _warning(scope: Scope, code: str, message: str, item: str, span: Span) -> Diagnostic:
    return Diagnostic(code, message, Place(module_file(scope.db, scope.module), item, span), severity="warning")


def _unused_imports(outer: Scope, items: Iterable[nodes.Node], mentions: set[Reference]) -> list[Diagnostic]:
    def is_used(name: str, arity: int | None) -> bool:
        return (name, arity) in mentions or (arity is not None and (name, _ANY_ARITY) in mentions)

    found = []
    for directive in (item for item in items if isinstance(item, nodes.Import)):
        scope = replace(outer, item=directive.item or outer.item, diagnostics=[])
        scope.validate(directive)
        for imported in () if scope.diagnostics else scope.imported_by(directive):
            if not any(is_used(*offer) for offer in _imported_names(scope.db, imported)):
                message = f"nothing from `{module_name(imported.module)}` is used"
                found.append(_warning(scope, "unused-import", message, scope.item, directive.span))
                continue
            for entry in directive.entries if imported.filter == "only" else ():
                if not is_used(entry.name, entry.arity):
                    shown = entry.name if entry.arity is None else f"{entry.name}/{entry.arity}"
                    found.append(_warning(scope, "unused-import", f"`{shown}` is never used", scope.item, entry.span))
    return found


def _imported_names(db: Database, imported: Imported) -> Iterable[Reference]:
    if imported.filter == "only":
        return imported.entries
    module = imported.module
    macros = ((name, arity) for name in outline(db, module).macros for arity in macro_arities(db, module, name))
    offers: list[Reference] = [*function_names(db, module), *macros, *((name, None) for name in type_names(db, module))]
    return [offer for offer in offers if imported.admits(*offer)]


def _unused_functions(
    scope: Scope, written: Iterable[nodes.Item], roots: set[Reference], private: dict[Reference, set[Reference]]
) -> list[Diagnostic]:
    counts: dict[str, list[Reference]] = {}
    for head in private:
        counts.setdefault(head[0], []).append(head)
    reached = list(roots)
    for name, arity in reached:
        for head in counts.get(name, ()) if arity == _ANY_ARITY else [(name, arity)]:
            reached += private.pop(head, ())
    found = []
    for clause in written:
        if isinstance(clause, nodes.Clause) and private.pop(_head(clause), None) is not None and clause.name[0] != "_":
            message = "`{}/{}` is never used".format(*_head(clause))
            found.append(_warning(scope, "unused-function", message, clause.item, clause.name_span))
    return found
