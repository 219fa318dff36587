"""`for`, as calls of the library's loops, with a local function for what follows each generator.

    for x <- xs, x > 0 do f(x) end      collect(xs, fn x -> if x > 0 do {:ok, f(x)} else :skip end end)

That builds the list in order, from one list or range. Otherwise each generator is a `reduce_while`, whose state is a
builder of the list, or `nil` if none is wanted. A `?` halts it with the state `{:failed, failure}`, which is passed
on once the loop has ended.
"""

from dataclasses import dataclass, field

from queries.hir import nodes as hir
from queries.hir.context import Checker, Problem
from queries.hir.control import check_assign, check_guard
from queries.hir.early_return import FAILED, leave, tagged
from queries.hir.environment import Frame, Local
from queries.hir.lambdas import local_value, new_local
from queries.hir.library_calls import call_library, element_type
from queries.hir.literals import part_hint
from queries.hir.patterns import WILDCARD, check_selector
from queries.places import Span
from queries.syntax import nodes as ast
from queries.types.build import BOOL, ERROR, NEVER, NIL, NUMBERS, RANGE, atom, list_of, tuple_of, union
from queries.types.graph import Kind, Type


@dataclass(slots=True)
class _Generator:
    """`items` are the bindings and filters between it and the next one."""

    source: hir.Expr
    element: Type
    local: Local
    pattern: hir.Pattern
    guard: hir.Expr | None
    items: list[hir.Expr] = field(default_factory=list)


def check_for(cx: Checker, node: ast.For, hint: Type | None) -> hir.Expr:
    wanted = part_hint(hint, Kind.LIST, 0, cx.home)
    is_dropped = id(node) in cx.dropped_loops
    outer, generators = cx.env, list[_Generator]()
    for item in node.items:
        if isinstance(item, ast.Step):
            generators.append(_generator(cx, item))
        else:
            checked = check_assign(cx, item, None) if isinstance(item, ast.Assign) else cx.check(item, BOOL)
            generators[-1].items.append(checked)
    body = cx.dropped(node.body) if is_dropped else cx.expr(node.body, wanted)
    cx.env = outer
    first = generators[0]
    module = "Range" if first.source.type is RANGE else "Enum" if first.source.type.kind == Kind.LIST else None
    if module is None or is_dropped or len(generators) > 1 or first.local.frame.failures:
        return _fold(cx, generators, body, is_dropped, node.span)
    kept, skipped = tagged("ok", body), hir.Constant(0, atom("skip"), "skip")
    step = _step(cx, first, kept, skipped, union((kept.type, skipped.type)))
    return call_library(cx, module, "collect", [first.source, step], node.span)


def _generator(cx: Checker, node: ast.Step) -> _Generator:
    """Enters the function that takes each element."""
    source = cx.expr(node.value, None)
    element = element_type(cx, source)
    if isinstance(element, Problem):
        source, element = cx.fail(element, source), ERROR
    local = new_local(cx, "for", Frame(around_loop=cx.env.frame))
    cx.env = cx.env.child()
    cx.env.frame = local.frame
    return _Generator(source, element, local, check_selector(cx, node, element, element), check_guard(cx, node.guard))


def _step(
    cx: Checker, generator: _Generator, kept: hir.Expr, skipped: hir.Expr, result: Type, *state: tuple[hir.Bind, Type]
) -> hir.FunctionValue:
    """Gives `kept` for an element that passes the pattern and the filters, and otherwise `skipped`."""
    for item in reversed(generator.items):
        is_binding = isinstance(item, hir.Assign)
        kept = hir.Block(0, result, (item, kept)) if is_binding else hir.If(0, result, ((item, kept),), skipped)
    states, types = [pattern for pattern, _ in state], [held for _, held in state]
    clauses = [hir.Clause(cx.item, 0, (generator.pattern, *states), generator.guard, kept)]
    if generator.guard or cx.coverage.missing([generator.element], [[generator.pattern]]):
        clauses.append(hir.Clause(cx.item, 0, (WILDCARD, *states), None, skipped))
    return local_value(cx, generator.local, (generator.element, *types), result, clauses, 0)


def _fold(cx: Checker, generators: list[_Generator], body: hir.Expr, is_dropped: bool, span: Span) -> hir.Expr:
    if is_dropped:
        return _loop(cx, generators, body, hir.Constant(0, NIL, "nil"), span)
    empty = hir.List(0, list_of(body.type), (), None), hir.Constant(0, NUMBERS["usize"], "0")
    builder = hir.Tuple(0, tuple_of(part.type for part in empty), empty)
    return call_library(cx, "List", "builder_finish", [_loop(cx, generators, body, builder, span)], span)


def _loop(cx: Checker, generators: list[_Generator], body: hir.Expr, start: hir.Expr, span: Span) -> hir.Expr:
    """Runs the first generator, with the others inside it. The value has the type of `start`."""
    generator, outer, gathered = generators[0], cx.env, start.type
    cx.env = outer.child()
    cx.env.frame = generator.local.frame
    so_far = cx.declare("", gathered, None)
    if len(generators) > 1:
        after = _loop(cx, generators[1:], body, cx.read(so_far, 0), span)
    elif gathered is NIL:
        after = hir.Block(0, NIL, (body, cx.read(so_far, 0)))
    else:
        after = call_library(cx, "List", "builder_push", [cx.read(so_far, 0), body], span)
    kept, skipped = tagged("cont", after), tagged("cont", cx.read(so_far, 0))
    cx.env = outer
    failure = union(generator.local.frame.failures)
    state = gathered if failure is NEVER else union((gathered, tuple_of((FAILED, failure))))
    result = union(tuple_of((atom(tag), state)) for tag in ("cont", "halt"))
    step = _step(cx, generator, kept, skipped, result, (hir.Bind(0, so_far), state))
    loop = call_library(cx, "Enumerable", "reduce_while", [generator.source, hir.Block(0, state, (start,)), step], span)
    if failure is NEVER or loop.type.erroneous:
        return loop
    failed, done = cx.declare("", failure, None), cx.declare("", gathered, None)
    halted = hir.TuplePattern((hir.Equals(hir.Constant(0, FAILED, FAILED.label)), hir.Bind(0, failed)))
    arms = hir.Arm(halted, None, leave(cx, cx.read(failed, 0), 0)), hir.Arm(hir.Bind(0, done), None, cx.read(done, 0))
    return hir.Case(span, gathered, loop, arms)
