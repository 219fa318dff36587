"""`dbg`: the prelude declares it as a function, and a call of it is checked here, so that it can show its source.

written                 checked as
dbg(a + b)              @dbg("a + b", a + b)
xs |> f() |> dbg()      @dbg("|> f()", f(@dbg("xs", xs)))
"""

from collections.abc import Iterator
from typing import Final

from msgspec.structs import replace

from cache import Database, query
from queries.diagnostics import Diagnostic
from queries.hir import nodes as hir
from queries.hir.context import Checker
from queries.hir.walk import nodes_of, targets_of
from queries.ids import PRELUDE
from queries.inputs import REPL_FILE
from queries.places import Place, Span, span_start
from queries.scopes.families import FunctionId
from queries.syntax import nodes as ast
from queries.syntax.files import offsets, source_text
from queries.syntax.printer import show
from queries.types.build import STRING
from queries.types.graph import Type

DBG: Final = FunctionId(PRELUDE, "dbg", 1, 0)
SHOWN_VALUE: Final = "dbg value"  # An intrinsic that no source can spell. It takes a label and an expression.
# The call that such a value is piped into gives it a type, which it could not do through a `dbg`.
_FUNCTIONS: Final = (ast.Lambda, ast.Capture, ast.FunctionReference, ast.QualifiedName)


def check_dbg(cx: Checker, call: ast.Call, hint: Type | None) -> hir.Expr:
    cx.callees.add(DBG)
    return check_shown_value(cx, _shown(cx, call.arguments[0], call.span), hint)


def check_shown_value(cx: Checker, node: ast.Intrinsic, hint: Type | None) -> hir.Expr:
    label, value = node.arguments[0], cx.expr(node.arguments[1], hint)
    assert isinstance(label, ast.String)
    if value.type.erroneous:
        return cx.invalid(node.span, value)
    return hir.Primitive(node.span, value.type, hir.DBG, (hir.Constant(0, STRING, label.value), value))


def _shown(cx: Checker, value: ast.Expr, call: Span) -> ast.Intrinsic:
    # What a macro wrote has the span of the macro's call, and an entry of the REPL is in no file.
    has_text = value.span != call and cx.file != REPL_FILE
    label = written_text(cx.db, cx.place(value.span)) if has_text else show(value)
    if stage := _with_input_shown(cx, value, call):
        value, label = stage, f"|> {label}" if has_text else label
    return ast.Intrinsic(call, SHOWN_VALUE, (ast.String(call, label), value))


def _with_input_shown(cx: Checker, stage: ast.Expr, call: Span) -> ast.Expr | None:
    """None unless it is a stage of a pipeline."""

    def shown(piped: ast.Expr) -> ast.Expr:
        return piped if isinstance(piped, _FUNCTIONS) else _shown(cx, piped, call)

    match stage:
        case ast.Call(_, _, (piped, *others), True):
            return replace(stage, arguments=(shown(piped), *others))
        case ast.Binary(span, "rem", piped) if span_start(piped.span) < span_start(span):
            return replace(stage, left=shown(piped))
        case ast.ProtocolValue(span, _, piped) if span_start(piped.span) < span_start(span):
            return replace(stage, value=shown(piped))
        case ast.Unwrap(span, operand) | ast.Try(span, operand) if span_start(operand.span) == span_start(span):
            inner = _with_input_shown(cx, operand, call)
            return inner and replace(stage, operand=inner)
    return None


@query
def written_text(db: Database, place: Place) -> str:
    """On one line, and without the lines that hold only a comment."""
    lines = (line.strip() for line in source_text(db, place.file)[slice(*offsets(db, place))].split("\n"))
    return " ".join(line for line in lines if line and not line.startswith("# "))


def leftover_dbg_diagnostics(function: hir.Function) -> Iterator[Diagnostic]:
    for clauses in (function.clauses, *(local.clauses for local in function.locals)) if DBG in function.callees else ():
        for clause in clauses:
            for node in nodes_of(clause):
                if hir.is_dbg(node) or DBG in targets_of(node):
                    place, hint = Place(function.file, clause.item, node.span), "remove it, or use `IO.warn`"
                    message = "this `dbg` will write to standard error in a release build too"
                    yield Diagnostic("leftover-dbg", message, place, hint=hint, severity="warning")
