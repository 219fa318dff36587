"""The state of checking one overload: what has been bound and called, and what has gone wrong."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Final

from cache import Database
from queries.diagnostics import Diagnostic, Fix, Label
from queries.hir import nodes as hir
from queries.hir.advice import blame
from queries.hir.coverage import Coverage
from queries.hir.dropped import loops_in_tail_position, suspects, wants_no_list
from queries.hir.environment import Env, FixedPoint, Frame, Local, Trial, Use, name_key
from queries.hir.literals import adapt, constant, in_range, is_flexible
from queries.ids import ModuleId
from queries.modules.index import distinct_name
from queries.places import Place, Span, span_end, span_start
from queries.protocols.conformance import Conformance, Context, Unmet, conformance, context_for
from queries.scopes.annotations import resolve_type
from queries.scopes.families import FunctionId
from queries.scopes.implementations import Implementation
from queries.scopes.names import Scope
from queries.scopes.type_naming import names_in
from queries.spelling import closest
from queries.syntax import nodes as ast
from queries.syntax.desugar import SUGAR, desugar, expanded_lambda
from queries.syntax.hygiene import home_site
from queries.types.build import ERROR, NEVER, NIL, reveal
from queries.types.display import show_type
from queries.types.graph import MAX_TYPE_SIZE, Type
from queries.types.relations import is_subtype

_LONGEST_SHOWN: Final = 400

Rule = Callable[["Checker", Any, Type | None], hir.Expr]
Inference = Callable[[Database, FunctionId], Type | None]  # None where that takes a cycle.


@dataclass(frozen=True, slots=True)
class Problem:
    """An error that is reported only if nothing else works. With no code, its cause has been reported already."""

    code: str
    message: str
    span: Span
    notes: tuple[str, ...] = ()
    hint: str = ""
    suggestion: str = ""
    labels: tuple[Label, ...] = ()
    verbose_notes: tuple[str, ...] = ()


# A field's default and a constant are checked as functions, whose names start with these signs.
_DECLARED_TYPES = {"%": "the field's type", "@": "the constant's type"}


class Checker:
    def __init__(
        self, db: Database, module: ModuleId, file: str, rules: Mapping[type, Rule], inferred_result: Inference
    ) -> None:
        self.db = db
        self.home = module
        self.file = file
        self.item = ""
        self.implementation: Implementation | None = None  # The one that holds the function.
        self.top_frame = Frame()
        self.env = Env(self.top_frame, (), {}, (), frozenset(), ())
        self.sites: dict[str, Env] = {}  # What is visible where each local macro was written.
        self.locals: list[Local] = []
        self.started: list[Local] = []  # The local `def`s whose check has begun, in that order.
        self.variables: list[hir.Variable] = []
        self.owners: list[Frame] = []
        self.awaited: dict[int, Span] = {}  # Stand-ins for variables whose binding, at this span, lies ahead.
        self.unread: dict[int, Span] = {}
        self.shadowing: set[Span] = set()  # The clause's bindings that hide a variable.
        self.refinements: list[tuple[str, hir.Expr]] = []
        self.callees: set[FunctionId] = set()
        self.calls_bounded = False
        self.uses_extern = False
        self.wrapping: set[FunctionId | int] = set()
        self.diagnostics: list[Diagnostic] = []
        self.mistakes = 0  # Counts those reported elsewhere too, so that their consequences stay quiet.
        self.doubtful_literals = False
        self.suspects: list[tuple[str, tuple[hir.Expr, ...]]] = []  # Of dropping a result.
        self.dropped_loops: set[int] = set()  # Each `for` whose value is not wanted, by its `id`.
        self.expanded_calls: set[tuple[str, Span]] = set()
        self.returns_early = False
        self.in_trial = False
        self.lambda_depth = 0
        self.trials: dict[Hashable, list[Trial]] = {}
        self.fixed_points: dict[Hashable, FixedPoint] = {}  # The latest of each call that is given a `fn`.
        self.mentioned: dict[int, tuple[ast.Lambda, list[tuple[str, str]]]] = {}  # The names in a `fn`, by its `id`.
        self._desugared: dict[int, tuple[ast.Expr, ast.Expr]] = {}
        self.coverage = Coverage(db, module)
        self.inferred_result = inferred_result
        self._rules = rules

    def expr(self, node: ast.Statement, hint: Type | None) -> hir.Expr:
        """`hint` guides literals and function names, and is not enforced."""
        return self._rules[type(node)](self, node, hint)

    def check(self, node: ast.Expr, wanted: Type) -> hir.Expr:
        return self.require(self.expecting(node, wanted), wanted)

    def expecting(self, node: ast.Statement, wanted: Type) -> hir.Expr:
        """For a type that will be required, unlike a hint, which may be only a guess."""
        if wants_no_list(wanted):
            return self._without_lists(node, wanted)
        return self._rules[type(node)](self, node, wanted)

    def _without_lists(self, node: ast.Statement, hint: Type | None) -> hir.Expr:
        """A macro may splice one node in twice, so its loops count as dropped for this check alone."""
        loops = set(map(id, loops_in_tail_position(node))) - self.dropped_loops
        self.dropped_loops |= loops
        value = self.expr(node, hint)
        self.dropped_loops -= loops
        return value

    def desugared(self, node: ast.Expr) -> ast.Expr:
        """The same object each time, since trials are remembered by identity."""
        if type(node) not in SUGAR and type(node) is not ast.Expansion:
            return node
        if id(node) not in self._desugared:
            self._desugared[id(node)] = node, expanded_lambda(node) or desugar(node)
        return self._desugared[id(node)][1]

    def dropped(self, node: ast.Statement) -> hir.Expr:
        """Checks a statement whose value is not used."""
        if type(node) is ast.Assign:
            return self.expr(node, None)
        value = self.expr(node, None) if type(node) is ast.Call else self._without_lists(node, None)
        self.note_dropped(value)
        return value

    def note_dropped(self, value: hir.Expr) -> None:
        if value.type is not NIL and (found := tuple([s for s in suspects(value) if not self.is_expanded(s.span)])):
            self.suspects.append((self.item, found))

    def is_expanded(self, span: Span) -> bool:
        """Whether this is the span of a macro call, and so of all that the macro contributed."""
        return (self.item, span) in self.expanded_calls

    @contextmanager
    def trial(self) -> Iterator[None]:
        """Undoes the check of a `fn` inside it. A faulty expression there has the type `Never`."""
        lists: list[list[Any]] = [self.locals, self.variables, self.owners, self.refinements, self.suspects]
        lists += [self.diagnostics, self.env.frame.uses, self.started]
        sizes, first_started = list(map(len, lists)), len(self.started)
        saved = self.env, self.mistakes, self.in_trial, self.doubtful_literals
        tables = self.awaited.copy(), self.unread.copy(), self.callees.copy(), self.wrapping.copy()
        self.in_trial = True
        yield
        self.env, self.mistakes, self.in_trial, self.doubtful_literals = saved
        self.awaited, self.unread, self.callees, self.wrapping = tables
        for local in self.started[first_started:]:
            local.started, local.consulted, local.bodies = False, False, ()
            local.frame.captures, local.frame.uses, local.frame.failures = set(), [], []
        for own, size in zip(lists, sizes):
            del own[size:]

    def require(self, value: hir.Expr, wanted: Type, clause: ast.Clause | None = None) -> hir.Expr:
        """`clause` is one whose result is `value`."""
        if value.type is wanted or is_subtype(value.type, wanted, self.home):
            return value
        adapted = self.adopt(adapt(value, wanted, self.home))
        if is_subtype(adapted.type, wanted, self.home):
            return adapted
        culprit, wanted, hint = blame(adapted, wanted, self.home)
        if culprit.type.erroneous or wanted.erroneous:
            self.mistakes += 1
        else:
            message = f"expected {self.show(wanted)}, found {self.show(culprit.type)}"
            labels: tuple[Label, ...] = ()
            if clause and clause.result and clause.result.span != culprit.span:  # A macro's code has its call's span.
                what = _DECLARED_TYPES.get(clause.name[:1], "the return type")
                labels = (Label(self.place(clause.result.span), f"{what} is declared here"),)
            self.fail(Problem("type-mismatch", message, culprit.span, hint=hint, labels=labels))
        return value

    def literal(self, node: ast.Literal, hint: Type | None) -> hir.Constant:
        value = constant(node, hint, self.home)
        if not in_range(value.text, value.type):
            self.doubtful_literals = True
        return value

    def adopt(self, value: hir.Expr) -> hir.Expr:
        """Accepts a value whose literals may have been retyped. Ranges are judged once the types are final."""
        if not self.doubtful_literals and is_flexible(value):
            self.doubtful_literals = not isinstance(value, hir.Constant) or not in_range(value.text, value.type)
        return value

    def bounded(self, value: hir.Expr) -> hir.Expr:
        """A type can double with each line, as in `x = {x, x}`, so its growth is stopped early."""
        if value.type.size <= MAX_TYPE_SIZE:
            return value
        return self.fail(Problem("limit", f"the type of this has more than {MAX_TYPE_SIZE:,} parts", value.span))

    def reveal(self, whole: Type) -> Type:
        return reveal(whole, self.home)

    def context_for(self, types: Sequence[Type]) -> Context:
        return context_for(types, self.home, self.env.assumptions)

    def conformance(self, whole: Type, protocol: ModuleId) -> Conformance | Unmet:
        return conformance(self.db, whole, protocol, self.context_for([whole]))

    # Modules and types

    def scope(self) -> Scope:
        return Scope(self.db, self.home, self.env.directives, self.item)

    def absorb(self, scope: Scope) -> None:
        """Takes over the mistakes that were found through `scope`."""
        for found in scope.diagnostics:
            self.error(found.code, found.message, found.place.span, found.notes, found.hint)

    def find_module(self, name: ast.ModuleName) -> ModuleId | None:
        return self.scope().find_module(name)

    def resolve(self, written: ast.TypeExpr) -> Type:
        scope = self.scope()
        found = resolve_type(scope, written, self.env.type_variables)
        self.absorb(scope)
        return found

    def resolve_quietly(self, written: ast.TypeExpr) -> Type:
        """For a type whose mistakes are reported when it is checked in its own place."""
        return resolve_type(self.scope(), written, self.env.type_variables)

    # Variables

    def declare(self, name: str, declared: Type, warn_at: Span | None) -> hir.Variable:
        variable = hir.Variable(len(self.variables), name, declared)
        self.variables.append(variable)
        self.owners.append(self.env.frame)
        if warn_at is not None:
            self.unread[variable.index] = warn_at
        return variable

    def find_variable(self, name: str, mark: str) -> hir.Variable | None:
        if not mark:
            return self.env.variables.get(name)
        found = self.env.variables.get(name_key(name, mark))
        site = self.sites.get(home_site(mark))
        return site.variables.get(name) if found is None and site is not None else found

    def read(self, variable: hir.Variable, span: Span) -> hir.Read:
        self.unread.pop(variable.index, None)
        if self.owners[variable.index] is not self.env.frame:
            self.env.frame.captures.add(variable.index)
        return hir.Read(span, variable.type, variable.index)

    def hold(self, value: hir.Expr) -> tuple[hir.Assign, hir.Read]:
        """A statement that keeps `value` in a variable that no source names, and a read of that variable."""
        variable = self.declare("", value.type, None)
        return hir.Assign(0, value.type, hir.Bind(0, variable), value, True), self.read(variable, 0)

    def use(self, dispatch: hir.Dispatch, span: Span) -> None:
        for chain in dispatch.chains:
            for target in chain.targets:
                if isinstance(target.function, int):
                    callee = self.locals[target.function].frame
                    self.env.frame.uses.append(Use(callee, dispatch.name, span, len(self.variables), self.env))
                else:
                    self.callees.add(target.function)
                if target.symbol:
                    self.uses_extern = True
                if target.bounds:
                    self.calls_bounded = True
                if target.bounds and self.implementation and _may_grow(target, self.implementation):
                    self.wrapping.add(-1)  # Which function it reaches is not known here, so it may be this one.
                if any(part.children for own in target.type_arguments for part in own.members if part.variables):
                    self.wrapping.add(target.function)

    # Diagnostics

    def show(self, shown: Type) -> str:
        text = show_type(shown, names_in(self.db, self.home, shown), partial(distinct_name, self.db, self.home))
        return text if len(text) <= _LONGEST_SHOWN else text[:_LONGEST_SHOWN] + "..."

    def place(self, span: Span) -> Place:
        return Place(self.file, self.item, span)

    def error(self, code: str, message: str, span: Span, notes: tuple[str, ...] = (), hint: str = "") -> None:
        self.fail(Problem(code, message, span, notes, hint))

    def warn(self, code: str, message: str, span: Span, hint: str = "", fixes: tuple[Fix, ...] = ()) -> None:
        """What a macro contributed is not the caller's to tidy, so it earns no warning."""
        if all(span != call for call, _ in self.env.expansions):
            self.diagnostics.append(Diagnostic(code, message, self.place(span), (), (), hint, fixes, "warning"))

    def unknown(
        self, code: str, message: str, span: Span, name: str, known: Iterable[str], notes: tuple[str, ...] = ()
    ) -> None:
        self.fail(suggesting(Problem(code, message, span, notes), name, known))

    def fail(self, problem: Problem, *parts: hir.Expr) -> hir.Invalid:
        span = problem.span
        if problem.code:
            labels = tuple(label for call, label in self.env.expansions if call == span)[-1:]
            notes = (*problem.notes, *(label.text.removesuffix(", defined here") for label in labels))
            fixes: tuple[Fix, ...] = ()
            if problem.suggestion and not labels:
                fixes = (Fix(f"Change to `{problem.suggestion}`", self.place(span), problem.suggestion),)
            place, labels, verbose = self.place(span), labels + problem.labels, problem.verbose_notes
            self.diagnostics.append(
                Diagnostic(problem.code, problem.message, place, notes, labels, problem.hint, fixes, "error", verbose)
            )
        return self.invalid(span, *parts)

    def invalid(self, span: Span, *parts: hir.Expr) -> hir.Invalid:
        self.mistakes += 1
        return hir.Invalid(span, NEVER if self.in_trial else ERROR, parts)


def suggesting(problem: Problem, name: str, known: Iterable[str]) -> Problem:
    """Adds the known name that is closest to `name`, if one is close."""
    close = closest(name, (other for other in known if " " not in other))
    if not close:
        return problem
    replaceable = span_end(problem.span) - span_start(problem.span) == len(name)
    notes = (*problem.notes, f"did you mean `{close}`?")
    return replace(problem, notes=notes, suggestion=close if replaceable else "")


def _may_grow(target: hir.Target, around: Implementation) -> bool:
    return any(b.subject.variables and b.subject.size > around.head.subject.size for b in target.bounds)
