"""The `hir` query: one overload, from expanded syntax to a typed tree."""

from typing import Final

from msgspec.structs import replace

from cache import Database, query
from queries.diagnostics import Fix
from queries.hir import calls, collection_operators, control, expressions, operators, structs
from queries.hir import nodes as typed
from queries.hir.assertions import check_assertion
from queries.hir.blocks import check_block
from queries.hir.captures import settle_captures
from queries.hir.clauses import Clauses
from queries.hir.comprehensions import check_for
from queries.hir.constants import check_constant, check_regex
from queries.hir.context import Checker, Rule
from queries.hir.dropped import loops_in_tail_position
from queries.hir.early_return import check_try
from queries.hir.externs import check_callbacks
from queries.hir.function_values import check_name
from queries.hir.lambdas import check_lambda
from queries.hir.literals import out_of_range
from queries.hir.narrowing import with_narrowing_hints
from queries.hir.protocol_calls import check_protocol_value
from queries.hir.results import joined_result, require_result_types
from queries.hir.segments import check_bytes
from queries.ids import in_library
from queries.modules.index import module_file
from queries.scopes.expansion import expand
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload as find_overload
from queries.scopes.implementations import implementation_header
from queries.scopes.roots import entry_point, may_be_root
from queries.syntax import nodes as ast
from queries.syntax.desugar import SUGAR
from queries.syntax.trees import descendants
from queries.types.build import ERROR, INTEGER_RANGES
from queries.types.graph import Kind, Type, intern

RECURSIVE: Final = intern(Kind.ERROR, "recursive")
_SHOWN_DIGITS: Final = 40
_OPERATORS: Final[dict[str, Rule]] = {
    "++": collection_operators.check_append,
    "||": control.check_fallback,
    **dict.fromkeys(("in", "not in"), collection_operators.check_membership),
}


def _check_binary(cx: Checker, node: ast.Binary, hint: Type | None) -> typed.Expr:
    return _OPERATORS.get(node.operator, operators.check_binary)(cx, node, hint)


RULES: Final[dict[type, Rule]] = {
    **dict.fromkeys((ast.Integer, ast.Float, ast.String, ast.Atom, ast.Boolean, ast.Nil), Checker.literal),
    **dict.fromkeys((ast.Name, ast.QualifiedName, ast.FunctionReference), check_name),
    **dict.fromkeys(SUGAR, expressions.check_sugar),
    **dict.fromkeys((ast.Quote, ast.Unquote, ast.UnquotedField), expressions.check_quotation),
    ast.Assertion: check_assertion,
    ast.Ascription: expressions.check_ascription,
    ast.Assign: control.check_assign,
    ast.Binary: _check_binary,
    ast.Block: check_block,
    ast.Bytes: check_bytes,
    ast.Call: calls.check_call,
    ast.Case: control.check_case,
    ast.Cond: control.check_cond,
    ast.ConstantName: check_constant,
    ast.Expansion: expressions.check_expansion,
    ast.Field: structs.check_field,
    ast.For: check_for,
    ast.If: control.check_if,
    ast.Index: collection_operators.check_index,
    ast.Interpolation: calls.check_interpolation,
    ast.Intrinsic: expressions.check_intrinsic,
    ast.Invalid: expressions.check_invalid,
    ast.Lambda: check_lambda,
    ast.List: expressions.check_list,
    ast.Map: expressions.check_map,
    ast.Panic: expressions.check_panic,
    ast.ProtocolValue: check_protocol_value,
    ast.Regex: check_regex,
    ast.SizeOf: expressions.check_size_of,
    ast.Struct: structs.check_struct,
    ast.Try: check_try,
    ast.Tuple: expressions.check_tuple,
    ast.TupleField: collection_operators.check_tuple_field,
    ast.Unary: operators.check_unary,
    ast.Unwrap: operators.check_unwrap,
    ast.With: control.check_with,
}


@query
def hir(db: Database, function: FunctionId) -> typed.Function:
    return _check(db, function)


@query(on_cycle=lambda _db, _function: RECURSIVE)
def inferred_result(db: Database, function: FunctionId) -> Type:
    """Checks the bodies that have no return type apart from `hir`, so that `hir` is never part of a cycle."""
    return _check(db, function, only_inferred=True).result


def _result_for_callers(db: Database, function: FunctionId) -> Type | None:
    result = inferred_result(db, function)
    return None if result is RECURSIVE else result


def _check(db: Database, function: FunctionId, only_inferred: bool = False) -> typed.Function:
    overload = find_overload(db, function)
    if overload is None:  # An edit removed it, and an old reader is being verified.
        return typed.Function(function, "", (), (), ERROR, (), False, (), ())
    expanded = expand(db, function)
    cx = Checker(db, function.module, module_file(db, function.module), RULES, _result_for_callers)
    cx.diagnostics += expanded.diagnostics
    variables, bounds = overload.type_variables, overload.bounds
    if function.owner and (around := implementation_header(db, function.module, function.owner).implementation):
        cx.implementation, variables, bounds = around, around.variables + variables, around.bounds + bounds
    inherits_result = overload.implements is not None or overload.is_protocol_function
    clauses, bodies = Clauses(cx, overload.parameters, len(expanded.clauses), bounds, inherits_result), []
    is_entry = function.name == "main" and entry_point(db) == function
    is_dropped = is_entry or (may_be_root(function) and function.name != "main" and cx.file.startswith("test/"))
    for clause in expanded.clauses:
        cx.item = clause.item
        mistakes, first_local, reported = cx.mistakes, len(cx.locals), len(cx.diagnostics)
        if only_inferred and clause.result is not None:
            skipped = ast.Invalid(0)
            clause = replace(clause, guard=clause.guard and skipped, body=ast.Block(0, (skipped,)))
        if is_dropped and clause.result is None:
            cx.dropped_loops.update(map(id, loops_in_tail_position(clause.body)))
        bodies.append(clauses.check(clause, variables, overload.result))
        if is_dropped:
            cx.note_dropped(bodies[-1].body)
        if cx.mistakes > mistakes:
            cx.diagnostics[reported:] = with_narrowing_hints(clause, cx.diagnostics[reported:])
        if len(cx.locals) > first_local:
            settle_captures(cx, cx.locals[first_local:], cx.mistakes == mistakes)
        cx.top_frame.uses.clear()
        if cx.doubtful_literals:
            _check_ranges(cx, [bodies[-1], *(body for local in cx.locals[first_local:] for body in local.bodies)])
        if cx.uses_extern and cx.mistakes == mistakes:
            check_callbacks(cx, [bodies[-1], *(body for local in cx.locals[first_local:] for body in local.bodies)])
        if cx.unread and cx.mistakes == mistakes:
            _warn_unused(cx, clause)
        cx.unread.clear()
        cx.shadowing.clear()
    result = (inherits_result and overload.result) or joined_result(cx, expanded.clauses, bodies, overload.result)
    if overload.result not in (None, result) and not only_inferred and inferred_result(db, function) is RECURSIVE:
        require_result_types(cx, expanded.clauses)  # The recursive calls were given the written type.
    wrapping = {function if isinstance(callee, int) else callee for callee in cx.wrapping}
    return typed.Function(
        function,
        cx.file,
        variables,
        overload.parameters,
        result,
        tuple(bodies),
        clauses.total(),
        _lifted(cx),
        tuple(dict.fromkeys(cx.diagnostics)),
        overload.result is None,
        tuple(cx.refinements),
        tuple(sorted(cx.callees)),
        tuple(sorted(callee for callee in wrapping if not in_library(callee.module))),
        tuple(cx.suspects),
        cx.returns_early,
        overload.is_protocol_function,
        cx.calls_bounded,
        overload.symbol,
    )


def _lifted(cx: Checker) -> tuple[typed.LocalFunction, ...]:
    return tuple(
        typed.LocalFunction(
            local.name,
            local.type_variables,
            local.parameters,
            local.inferred,
            local.bodies,
            local.total,
            tuple(cx.variables[index] for index in sorted(local.frame.captures)),
        )
        for local in cx.locals
    )


def _check_ranges(cx: Checker, clauses: list[typed.Clause]) -> None:
    cx.doubtful_literals = False
    for literal in (literal for clause in clauses for literal in out_of_range(clause)):
        name, text = literal.type.label, literal.text
        shown = text if len(text) <= _SHOWN_DIGITS else text[:_SHOWN_DIGITS] + "..."
        notes = ("{} holds {} to {}".format(name, *INTEGER_RANGES[name]),) if name in INTEGER_RANGES else ()
        cx.error("literal-range", f"{shown} does not fit {name}", literal.span, notes)


def _warn_unused(cx: Checker, clause: ast.Clause) -> None:
    """An unused `=` to a name that is bound already was most likely meant to change that variable."""
    patterns = [node.pattern for node in descendants(clause) if isinstance(node, ast.Assign)] if cx.shadowing else []
    rebindings = cx.shadowing.intersection(node.span for node in descendants(*patterns))
    for index, span in cx.unread.items():
        name = cx.variables[index].name
        message, hint = f"`{name}` is never used", f"if that is meant, call it `_{name}`"
        if span in rebindings:
            message = f"this new `{name}` is never used, and the earlier one does not change"
            hint = f"a binding ends with its block, so use the block's value: `{name} = if ...`, or `Enum.reduce`"
        cx.warn("unused-variable", message, span, hint, (Fix(f"Rename to `_{name}`", cx.place(span), f"_{name}"),))
