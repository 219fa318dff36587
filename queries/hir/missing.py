"""Why a name means no function here, and what may have been meant."""

from dataclasses import replace
from itertools import islice

from queries.hir.context import Checker, Problem, suggesting
from queries.hir.dispatch import FunctionName, arities, scopes_of
from queries.hir.layers import LookupScope, private_arities, sources, visible_names
from queries.ids import LIBRARY, NO_MODULE, PRELUDE, SCRIPT, module_name, package_of
from queries.macros.items import has_failed_call, macro_arities, outline
from queries.scopes.directory import function_owners, library_function_owners
from queries.spelling import closest
from queries.syntax import nodes as ast

_ELIXIR = {
    "elem": "read an element by its position, as in `pair.0`, or take the tuple apart with a pattern",
    "is_nil": "write `value == nil`",
    **dict.fromkeys(("raise", "throw"), 'return `{:error, reason}`, or stop with `panic("message")`'),
    **dict.fromkeys(("self", "spawn", "send"), "Zap has no processes or mailboxes"),
    "IO.inspect": "show any value with `dbg(value)`, or print it with `println(inspect(value))`",
    "IO.gets": "read a line with `IO.read_line()`",
    "File.stream": "`File.lines(path)` gives a stream of a file's lines",
    "File.cp": "write `File.copy(source, target)`",
    "Path.wildcard": "`File.walk(folder)` lists the files below a folder, and `Path.extname` tells their kinds",
    "Enum.into": "write `Map.new(pairs)`, `Set.from_list(list)` or `Vector.from_list(list)`",
    "Enum.zip_with": "write `Enum.zip(left, right) |> Enum.map(fn {a, b} -> ... end)`",
    "Process.sleep": "write `System.sleep(milliseconds)`",
    "String.to_integer": "`string_to_i64(text)` gives `{:ok, n}` or an error",
    **dict.fromkeys(("String.to_float", "Float.parse"), "`string_to_f64(text)` gives `{:ok, x}` or an error"),
    "String.to_atom": "atoms cannot be made at run time; pick one with a `case` on the string",
    "String.graphemes": "`String.codepoints` splits a string into code points",
    "Float.round": "`Math.round(x)` rounds to a whole number, and `Math.format(x, decimals)` gives text",
    "map_size": "write `Map.size(map)`",
    "trunc": "write `f64_to_i64(x)`",
    "exit": "write `System.halt(status)`",
    **dict.fromkeys(
        ("is_atom", "is_binary", "is_boolean", "is_float", "is_integer", "is_list", "is_map", "is_number", "is_tuple"),
        "pick a member of a union with `pattern :: Type` in a `case`, or write an overload for each type",
    ),
}
# These hints are for a name that is not being called.
_FOREIGN_WORDS = {
    **dict.fromkeys(("null", "none", "undefined"), "write `nil`"),
    "break": "a `for` runs to its end; to stop early, use `Enum.find`, `Enum.take_while` or `Enum.reduce_while`",
    "continue": "skip elements with a filter: `for x <- items, x > 0 do`",
    "_": "`_` is only a pattern: end a `cond` with `true ->`, and leave out an argument with `&f(&1, x)`",
}
_SHOWN_OWNERS = 3


def missing_function(cx: Checker, node: FunctionName, arity: int | None) -> Problem:
    """`arity` is None for a name that is not being called."""
    _, lookup = scopes_of(cx, node)
    name, span, silent = node.name, node.span, Problem("", "", node.span)
    if isinstance(node, ast.QualifiedName):
        if lookup is None:
            scope = cx.scope()
            scope.require_module(node.module)
            hint = _elsewhere(cx, node, NO_MODULE)
            return next(
                (Problem(d.code, d.message, d.place.span, d.notes, d.hint or hint) for d in scope.diagnostics), silent
            )
        name = f"{node.module.name}.{name}"
        hidden = private_arities(cx.db, lookup.module, node.name)
        if arity in hidden or (hidden and not arities(cx, node)):
            hint = "a qualified name reaches only what is declared with `def`"
            return Problem("private-function", f"`{name}` is private to its module", span, hint=hint)
    assert lookup is not None
    if has_failed_call(cx.db, lookup.module) or _may_be_imported(cx, node, arity):
        return silent
    macros = sorted({n for source in sources(cx.db, lookup) for n in macro_arities(cx.db, source, node.name)})
    if macros and arity is None:
        hint = "pass a local function that calls it"
        return Problem("unknown-name", f"`{name}` is a macro, which can be called but is not a value", span, hint=hint)
    if others := sorted({*arities(cx, node), *macros} - {arity}):
        notes = (f"there is {', '.join(f'{name}/{other}' for other in others)}",)
        return Problem(
            "no-matching-function", f"no function matches `{name}/{arity}`", span, notes, hidden_module_hint(cx, node)
        )
    return _unknown(cx, node, name, lookup, arity)


def _may_be_imported(cx: Checker, node: FunctionName, arity: int | None) -> bool:
    """Whether a faulty import, which has its own error, was likely meant to bring the name."""
    if isinstance(node, ast.QualifiedName) or not cx.scope().home(node.mark).failed_to_import(node.name):
        return False
    return arity is not None or not closest(node.name, cx.env.variables)


def _unknown(cx: Checker, node: FunctionName, shown: str, lookup: LookupScope, arity: int | None) -> Problem:
    known = visible_names(cx.db, lookup)
    known += [macro for source in sources(cx.db, lookup) for macro in outline(cx.db, source).macros]
    what, hint = "function", ""
    if isinstance(node, ast.Name):
        known += [*cx.env.variables, *(key for table in cx.env.families for key in table)]
        if arity is None:
            what = "variable or function"
            if any(variable.name == node.name for variable in cx.variables):
                hint = "a name is visible below its binding, until the end of that block or macro expansion"
            elif node.name.endswith("?") and cx.find_variable(stem := node.name[:-1], node.mark):
                message, notes = f"there is no variable `{shown}` here", (f"to return early, write `({stem})?`",)
                return Problem(
                    "unknown-name", message, node.span, notes, "a `?` after a name is part of it", f"({stem})?"
                )
    problem = Problem("unknown-name", f"there is no {what} `{shown}` here", node.span, hint=hint)
    if node.name.endswith("!") and node.name[:-1] in known:
        hint = f"the `!` that unwraps a result follows the call: `{shown[:-1]}(...)!`"
    if hint := hint or hidden_module_hint(cx, node):
        return replace(problem, hint=hint)
    if arity is not None or isinstance(node, ast.QualifiedName):
        problem = replace(problem, hint=_elsewhere(cx, node, lookup.module))
    else:
        problem = replace(problem, hint=_FOREIGN_WORDS.get(node.name, ""))
    return suggesting(problem, node.name, known)


def hidden_module_hint(cx: Checker, node: FunctionName) -> str:
    """Empty unless a standard module has this function, and the user's own module or alias has taken its name."""
    for owner in library_function_owners(cx.db, node.name):
        name = module_name(owner)
        written = node.module if isinstance(node, ast.QualifiedName) else ast.ModuleName(0, name, node.mark)
        if written.name == name and owner != PRELUDE and (meant := cx.find_module(written)) not in (None, owner):
            if meant and package_of(meant) not in (package_of(cx.home), LIBRARY):
                return f"the `{name}` of `{package_of(meant)}` hides the standard library's, which has `{node.name}`"
            culprit = "module" if module_name(meant or NO_MODULE) == name else "alias"
            return f"your {culprit} `{name}` hides the standard library's, which has `{node.name}`: rename yours"
    return ""


def _elsewhere(cx: Checker, node: FunctionName, tried: str) -> str:
    name = node.name
    written = f"{node.module.name}.{name}" if isinstance(node, ast.QualifiedName) else name
    if known := _ELIXIR.get(written.removeprefix("Kernel.")):
        return known
    if tried != PRELUDE and PRELUDE in library_function_owners(cx.db, name):
        return f"`{name}` is in the prelude, and needs no module"
    if tried == NO_MODULE:  # Under an unknown module, a namesake such as `Channel.send` is only a coincidence.
        return ""
    others = (module for module in function_owners(cx.db, package_of(cx.home), name) if module != tried)
    owners = list(islice(others, _SHOWN_OWNERS))
    if SCRIPT in owners:
        return f"`{name}` is at the top level of the script, which modules cannot see"
    shown = [f"`{module_name(module)}.{name}`" for module in owners]
    return f"other modules have this name: {', '.join(shown)}" if shown else ""
