"""Why a name means no function here, and what may have been meant."""

from dataclasses import replace

from queries.hir.context import Checker, Problem, suggesting
from queries.hir.dispatch import FunctionName, arities, scopes_of
from queries.hir.layers import LookupScope, private_arities, sources, visible_names
from queries.macros.items import has_failed_call, macro_arities, outline
from queries.modules.index import PRELUDE, SCRIPT
from queries.scopes.directory import function_owners_by_name
from queries.spelling import closest
from queries.syntax import nodes as ast
from queries.types.display import module_name

_ELIXIR = {
    "elem": "take a tuple apart with a pattern, as in `{first, _} = pair`",
    "is_nil": "write `value == nil`",
    "raise": 'return `{:error, reason}`, or stop with `panic("message")`',
    **dict.fromkeys(
        ("is_atom", "is_binary", "is_boolean", "is_float", "is_integer", "is_list", "is_map", "is_number", "is_tuple"),
        "pick a member of a union with `pattern :: Type` in a `case`, or write an overload for each type",
    ),
}
_SHOWN_OWNERS = 3


def missing_function(cx: Checker, node: FunctionName, arity: int | None) -> Problem:
    """`arity` is None for a name that is not being called."""
    _, reach = scopes_of(cx, node)
    name, span, silent = node.name, node.span, Problem("", "", node.span)
    if isinstance(node, ast.QualifiedName):
        if reach is None:
            scope = cx.scope()
            scope.require_module(node.module)
            hint = _elsewhere(cx, name, "")
            return next(
                (Problem(d.code, d.message, d.place.span, d.notes, d.hint or hint) for d in scope.diagnostics), silent
            )
        name = f"{node.module.name}.{name}"
        hidden = private_arities(cx.db, reach.module, node.name)
        if arity in hidden or (hidden and not arities(cx, node)):
            hint = "a qualified name reaches only what is declared with `def`"
            return Problem("private-function", f"`{name}` is private to its module", span, hint=hint)
    assert reach is not None
    if has_failed_call(cx.db, reach.module) or _may_be_imported(cx, node, arity):
        return silent
    macros = sorted({n for source in sources(cx.db, reach) for n in macro_arities(cx.db, source, node.name)})
    if macros and arity is None:
        hint = "pass a local function that calls it"
        return Problem("unknown-name", f"`{name}` is a macro, which can be called but is not a value", span, hint=hint)
    if others := sorted({*arities(cx, node), *macros} - {arity}):
        notes = (f"there is {', '.join(f'{name}/{other}' for other in others)}",)
        return Problem("no-matching-function", f"no function matches `{name}/{arity}`", span, notes)
    return _unknown(cx, node, name, reach, arity)


def _may_be_imported(cx: Checker, node: FunctionName, arity: int | None) -> bool:
    """Whether a faulty import, which has its own error, was likely meant to bring the name."""
    if isinstance(node, ast.QualifiedName) or (arity is None and closest(node.name, cx.env.variables)):
        return False
    return cx.scope().home(node.mark).failed_to_import(node.name)


def _unknown(cx: Checker, node: FunctionName, shown: str, reach: LookupScope, arity: int | None) -> Problem:
    known = visible_names(cx.db, reach)
    known += [macro for source in sources(cx.db, reach) for macro in outline(cx.db, source).macros]
    what, hint = "function", ""
    if isinstance(node, ast.Name):
        known += [*cx.env.variables, *(key for table in cx.env.families for key in table)]
        if arity is None:
            what = "variable or function"
            if any(variable.name == node.name for variable in cx.variables):
                hint = "a name is visible below its binding, until the end of that block or macro expansion"
    problem = Problem("unknown-name", f"there is no {what} `{shown}` here", node.span, hint=hint)
    if hint:
        return problem
    if arity is not None or isinstance(node, ast.QualifiedName):
        problem = replace(problem, hint=_elsewhere(cx, node.name, reach.module))
    return suggesting(problem, node.name, known)


def _elsewhere(cx: Checker, name: str, tried: str) -> str:
    if name in _ELIXIR:
        return _ELIXIR[name]
    owners = [module for module in function_owners_by_name(cx.db).get(name, ()) if module != tried]
    if PRELUDE in owners:
        return f"`{name}` is in the prelude, and needs no module"
    if SCRIPT in owners:
        return f"`{name}` is at the top level of the script, which modules cannot see"
    shown = [f"`{module_name(module)}.{name}`" for module in owners[:_SHOWN_OWNERS]]
    return f"other modules have this name: {', '.join(shown)}" if shown else ""
