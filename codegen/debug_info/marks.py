"""Lowers a function again, with a mark where each line starts and where each variable gets its value.

A mark is a primitive that the passes keep in its place, and that holds its variable alive until then.
"""

from collections.abc import Sequence
from typing import Final, NoReturn

from msgspec.structs import replace

from cache import Database, query
from cache.record import Record
from codegen.debug_info.description import NO_SCOPE
from codegen.ir import nodes as ir
from codegen.ir.instances import CHOSEN, Dispatcher, Instance, Overload, inherits_site
from codegen.lower.builder import Exit
from codegen.lower.call_sites import enclosing_function
from codegen.lower.context import Context
from codegen.lower.expressions import Destination, Expressions
from codegen.lower.functions import ir as plain_ir
from codegen.lower.functions import overload_function
from codegen.lower.matcher import Matcher, bound_variables
from codegen.passes.tail_calls import tail_call
from queries.hir import nodes as hir
from queries.hir.walk import nodes_of
from queries.places import Place, Span
from queries.types.build import NIL
from queries.types.graph import Type

MARK_PREFIX: Final = "mark "  # The primitive's name goes on with the mark's index.


class LineMark(Record, frozen=True):
    place: Place
    scope: int  # The index of the mark of the innermost visible variable, or `NO_SCOPE`.


class VariableMark(Record, frozen=True):
    name: str
    local: ir.Local
    outer: int
    is_argument: bool = False


class MarkedFunction(Record, frozen=True):
    function: ir.Function
    marks: tuple[LineMark | VariableMark, ...] = ()
    name: str = ""
    head: Place | None = None


@query
def marked_function(db: Database, instance: Instance) -> MarkedFunction:
    """Only the user's own code has marks."""
    plain = plain_ir(db, instance)
    if isinstance(instance, Dispatcher) and (target := _forwarded_to(plain)):
        # A copy of its target takes its place, so that a step can enter a function value.
        marked = marked_function(db, target)
        return replace(marked, function=replace(marked.function, instance=instance, captures=plain.captures))
    if not isinstance(instance, Overload) or inherits_site(instance):
        return MarkedFunction(plain)
    made: list[_MarkingExpressions] = []

    def expressions(context: Context, result: Destination) -> Expressions:
        made.append(_MarkingExpressions(context, result))
        return made[0]

    function = overload_function(db, instance, expressions)
    return made[0].marked(function) if made else MarkedFunction(plain)


def _forwarded_to(function: ir.Function) -> Overload | None:
    """The user's function that it does nothing but call."""
    call = tail_call(function.body) if len(function.body) == 2 else None
    if call and isinstance(call.callee, Overload) and call.arguments == tuple(range(function.arity)):
        return None if inherits_site(call.callee) else call.callee
    return None


def _is_written(name: str) -> bool:
    return bool(name) and not name.startswith("_&")


def _whole_variable(pattern: hir.Pattern) -> hir.Variable | None:
    match pattern:
        case hir.Bind():
            return pattern.variable
        case hir.Typed():
            return _whole_variable(pattern.pattern)
        case hir.Both():
            return _whole_variable(pattern.left) or _whole_variable(pattern.right)
    return None


class _MarkingMatcher(Matcher):
    def __init__(self, owner: "_MarkingExpressions") -> None:
        super().__init__(owner.context, owner.natural)
        self._owner = owner

    def bind(self, patterns: Sequence[hir.Pattern], subjects: Sequence[ir.Local], fail: Exit | None) -> None:
        super().bind(patterns, subjects, fail)
        for pattern in patterns:
            for variable in bound_variables(pattern):
                self._owner.mark_variable(variable.name, self.context.variables[variable.index])


class _MarkingExpressions(Expressions):
    def __init__(self, context: Context, result: Destination) -> None:
        super().__init__(context, result)
        assert context.source
        self.matcher = _MarkingMatcher(self)
        self._instance, whole = context.source.instance, context.source.function
        self._source = whole if self._instance.local < 0 else whole.locals[self._instance.local]
        self._marks: list[LineMark | VariableMark] = []
        self._arguments: dict[str, ir.Local] = {}
        self._scope = NO_SCOPE
        self._outer_scopes: list[int] = []  # For each expression that is being lowered, the scope at its start.

    def marked(self, function: ir.Function) -> MarkedFunction:
        context, first = self.context, next((mark.place for mark in self._marks if type(mark) is LineMark), None)
        if not first:
            return MarkedFunction(plain_ir(context.db, self._instance))
        clause = self._source.clauses[0]
        head = Place(context.file, clause.item, clause.name_span) if clause.name_span else first
        context.item = head.item
        return MarkedFunction(function, tuple(self._marks), enclosing_function(context, head.span)[0], head)

    def _mark(self, mark: LineMark | VariableMark, *operands: ir.Local) -> None:
        self.context.let(NIL, ir.Primitive(f"{MARK_PREFIX}{len(self._marks)}", operands, None))
        self._marks.append(mark)

    def _mark_line(self, span: Span) -> None:
        if span:
            self._mark(LineMark(Place(self.context.file, self.context.item, span), self._scope))

    def mark_variable(self, name: str, local: ir.Local) -> None:
        if _is_written(name) and self._local_named(name) != local:
            self._mark(VariableMark(name, local, self._scope), local)
            self._scope = len(self._marks) - 1

    def _local_named(self, name: str) -> ir.Local | None:
        scope = self._scope
        while scope != NO_SCOPE:
            mark = self._marks[scope]
            assert isinstance(mark, VariableMark)
            if mark.name == name:
                return mark.local
            scope = mark.outer
        return self._arguments.get(name)

    def _enter_function(self) -> None:
        """A parameter goes by the first name that any clause gives to the whole of it."""
        captures = self._source.captures if isinstance(self._source, hir.LocalFunction) else ()
        for local, patterns in enumerate(zip(*(clause.patterns for clause in self._source.clauses)), len(captures)):
            names = (variable.name for variable in map(_whole_variable, patterns) if variable)
            if name := next((each for each in names if _is_written(each) and each not in self._arguments), ""):
                self._arguments[name] = local
                self._mark(VariableMark(name, local, NO_SCOPE, is_argument=True), local)
        for local, variable in enumerate(captures):
            if variable.name not in self._arguments:
                self.mark_variable(variable.name, local)
        self._outer_scopes.append(self._scope)

    def enter_clause(self, clause: hir.Clause) -> None:
        super().enter_clause(clause)
        if not self._outer_scopes:
            self._enter_function()
        self._scope = self._outer_scopes[0]
        if self._instance.part != CHOSEN and (clause.guard or len(self._source.clauses) > 1):
            self._mark_line(clause.name_span)

    def statement(self, node: hir.Expr) -> ir.Local:
        self._mark_line(_first_span_of(node))
        return super().statement(node)

    def value(self, node: hir.Expr, wanted: Type) -> ir.Local:
        scope = self._scope
        local = super().value(node, wanted)
        if type(node) is not hir.Assign:
            self._scope = scope
        return local

    def into(self, node: hir.Expr, destination: Destination) -> NoReturn:
        if type(node) is not hir.Block:
            self._mark_line(_first_span_of(node))
        self._outer_scopes.append(self._scope)
        try:
            super().into(node, destination)
        finally:
            # What comes next is another branch of the enclosing expression.
            self._outer_scopes.pop()
            self._scope = self._outer_scopes[-1]


def _first_span_of(node: hir.Expr) -> Span:
    """Where it starts. What a `for` wraps its body in is not written, and a pipeline has the span of its last stage."""
    written = (part for part in nodes_of(node) if not (type(part) is hir.Call and part.dispatch.name == "builder_push"))
    first: hir.Node = next((part for part in written if part.span), node)
    piped = first.operand if isinstance(first, hir.Unwrap) else first
    while isinstance(piped, hir.Call | hir.Apply) and piped.arguments and 0 < piped.arguments[0].span < piped.span:
        first = piped = piped.arguments[0]
    return first.span
