"""Questions about the function at the cursor: the overloads of its family, and what it captures."""

from __future__ import annotations

from queries.hir import nodes as typed
from queries.ide import headings
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer
from queries.ide.symbols import FUNCTION, MACRO, Symbol, scope_candidates, symbol_arities
from queries.ide.traces import called_name
from queries.syntax import nodes


def _families(cursor: Cursor) -> list[tuple[str, Symbol]]:
    """For a call, the family of each scope that it can see, whether or not its chain goes there."""
    for node, visible in () if cursor.reference and cursor.reference.declares else cursor.enclosing_nodes:
        name = called_name(node)
        reference = cursor.resolve(name) if isinstance(name, nodes.Name | nodes.QualifiedName) else None
        if reference and (first := reference.symbols[0]).kind in (FUNCTION, MACRO):
            seen = scope_candidates(cursor.item, visible, first.name, getattr(name, "module", None))
            arities = {arity for symbol in reference.symbols for arity in symbol_arities(cursor.item, symbol)}
            return [
                (candidates.scope, symbol)
                for candidates in seen
                for symbol in candidates.symbols
                if not arities.isdisjoint(symbol_arities(cursor.item, symbol))
            ]
    symbols = cursor.reference.symbols if cursor.reference else ()
    return [(headings.scope_of(symbol), symbol) for symbol in symbols if symbol.kind in (FUNCTION, MACRO)]


def overloads(cursor: Cursor) -> Answer:
    families = _families(cursor)
    if not families:
        raise NotApplicable("There is no function's name here.")
    found, lines = [], []
    for scope, symbol in families:
        lines.append(f"{symbol.name}/{symbol.arity} in {scope}")
        for heading in headings.overloads(cursor.db, symbol, cursor.item):
            clauses = [cursor.sources.range(place) for place in heading.places]
            about = {"family": headings.qualified(symbol), "scope": scope, "documentation": heading.documentation}
            found.append({"signature": heading.text, **about, "clauses": clauses, **clauses[0]})
            several = f", {len(clauses)} clauses" * (len(clauses) > 1)
            lines.append(f"  {heading.text}  # {clauses[0]['file']}:{clauses[0]['line']}{several}")
    return {"name": families[0][1].name, "overloads": found, "text": "\n".join(lines)}


def _local_functions(cursor: Cursor) -> list[typed.LocalFunction]:
    """The local family whose name is at the cursor, or else the overload, `fn` or `&` that the cursor is in."""
    item = cursor.item
    local = [symbol for symbol in (cursor.reference.symbols if cursor.reference else ()) if not symbol.module]
    named = (h for symbol in local[:1] if symbol.kind == FUNCTION for h in headings.overloads(cursor.db, symbol, item))
    functions = (n for n, _ in cursor.enclosing_nodes if isinstance(n, nodes.Clause | nodes.Lambda | nodes.Capture))
    around = [node.name_span if isinstance(node, nodes.Clause) else node.span for node in functions]
    heads = (item.checked.heads.get(span) for span in [heading.places[0].span for heading in named] or around[:1])
    return [head for head in heads if isinstance(head, typed.LocalFunction)]


def captures(cursor: Cursor) -> Answer:
    functions, item = _local_functions(cursor), cursor.item
    if not functions:
        raise NotApplicable("There is no local function here.")
    forms = (owner.locals[index] for function in functions for owner, index in item.local_forms(function))
    variables = dict.fromkeys(variable for form in forms for variable in form.captures)
    bound = ((variable, item.checked.variables.get(variable)) for variable in variables)
    found = [{"name": v.name, "type": item.display(v.type), **cursor.range(span)} for v, span in bound if span]
    name = f"{functions[0].name}/{len(functions[0].parameters)}"
    lines = [f"  {each['name']} :: {each['type']}  # bound on line {each['line']}" for each in found]
    text = "\n".join([f"{name} captures{'' if found else ' nothing'}", *lines])
    return {"function": name, "captures": found, "text": text}
