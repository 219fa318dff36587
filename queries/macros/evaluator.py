"""Runs a macro's body straight from its syntax, since that is not checked.

The functions that it calls run as checked code. The exception is a *staged* function, which cannot be checked until
this very expansion has ended; it runs from its syntax too.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, Final

from queries.ids import ModuleId
from queries.macros import values
from queries.macros.annotations import outer_type
from queries.macros.checked_code import CheckedOverload, Interpreter, NoResult, new_interpreter
from queries.macros.lookup import Layer, MacroScope
from queries.macros.matching import Matcher
from queries.macros.meter import Meter
from queries.macros.overloads import UncheckedOverload, choose, unchecked_overloads
from queries.macros.value_types import MISFIT
from queries.macros.values import Inapplicable, MacroFailure
from queries.primitives.values import Value
from queries.syntax import nodes
from queries.types.graph import Type

MAX_STEPS: Final = 1_000_000
MAX_NESTING: Final = 100_000  # Evaluations that await another's value. Each takes a few of Python's frames.


class Next:
    """What to evaluate in a node's place, so that tail calls take no stack. A function's body has a `result` type."""

    __slots__ = ("node", "result", "scope")

    def __init__(self, node: nodes.Statement, scope: MacroScope, result: Type | None = None) -> None:
        self.node = node
        self.scope = scope
        self.result = result


class EarlyReturn(Exception):
    """Raised by `?`."""

    def __init__(self, value: Value) -> None:
        self.value = value


Rule = Callable[["Evaluator", Any, MacroScope], Value]


class Evaluator(ABC):
    """`root` is the scope of the item that is being expanded."""

    def __init__(self, rules: Mapping[type, Rule], root: MacroScope) -> None:
        self.nesting = 0
        self.meter = Meter(MAX_STEPS, MAX_NESTING)
        self._rules = rules
        self._root = root
        self._callees: dict[tuple[str, str, nodes.Expr, int], list[Layer]] = {}

    @abstractmethod
    def apply_macro(
        self, call: nodes.Call, layers: list[Layer], caller: MacroScope
    ) -> tuple[nodes.Expr, nodes.Clause, ModuleId]:
        """One step of expansion, the clause that made it, and that clause's module."""

    @abstractmethod
    def quote(self, node: nodes.Quote, scope: MacroScope) -> Value: ...

    @abstractmethod
    def assertion(self, condition: Value, scope: MacroScope) -> nodes.Assertion: ...

    @cached_property
    def interpreter(self) -> Interpreter:
        return new_interpreter(self._root.db, self._root.module, self._root.item, self.meter)

    def evaluate(self, node: nodes.Statement, scope: MacroScope, result: Type | None = None) -> Value:
        """With a `result` type, the node is a function's body."""
        self.nesting += 1
        try:
            if self.nesting > MAX_NESTING:
                raise self.meter.too_deep()
            while True:
                self.meter.step()
                value = self._rules[type(node)](self, node, scope)
                if type(value) is not Next:
                    break
                node, scope, result = value.node, value.scope, result or value.result
        except EarlyReturn as early:
            if result is None:
                raise
            value = early.value
        finally:
            self.nesting -= 1
        return value if result is None else self.with_widths(value, result)

    def finish(self, outcome: Value) -> Value:
        return self.evaluate(outcome.node, outcome.scope, outcome.result) if type(outcome) is Next else outcome

    def with_widths(self, value: Value, wanted: Type) -> Value:
        fitted = self.interpreter.types.fit(value, wanted)
        return value if fitted is MISFIT else fitted

    def holds(self, condition: nodes.Expr, scope: MacroScope) -> bool:
        value = self.evaluate(condition, scope)
        if type(value) is not bool:
            raise Inapplicable(f"a condition was {values.describe(value)}, which is not a Bool")
        return value

    def fit(self, value: Value, annotation: nodes.TypeExpr, scope: MacroScope) -> Value:
        return self.interpreter.types.fit(value, outer_type(annotation, scope))

    def bind(self, node: nodes.Assign | nodes.Step | nodes.Arm, value: Value, scope: MacroScope) -> bool:
        """Whether the value matches, and passes the guard if there is one."""
        matcher = Matcher(scope, self.evaluate, self.fit)
        if not matcher.selects(node.pattern, node.annotation, value):
            return False
        scope.variables.update(matcher.bound)
        return isinstance(node, nodes.Assign) or node.guard is None or self.holds(node.guard, scope)

    def enter(self, clause: nodes.Clause, arguments: Sequence[Value], outer: MacroScope) -> MacroScope | None:
        """The scope of the clause's body, if it matches."""
        if id(clause) in outer.captured:
            written_at, outer = outer.captured[id(clause)], outer.child()
            outer.variables = written_at
        matcher = Matcher(outer, self.evaluate, self.fit)
        if not all(matcher.matches(p.pattern, value) for p, value in zip(clause.parameters, arguments)):
            return None
        scope = outer.child()
        scope.item, scope.variables = clause.item or scope.item, matcher.bound
        try:
            return scope if clause.guard is None or self.holds(clause.guard, scope) else None
        except Inapplicable:
            # A refinement that computes with literals is not met by other code.
            if any(isinstance(argument, nodes.Node) for argument in arguments):
                return None
            raise

    def layers(self, name: nodes.Expr, arity: int, scope: MacroScope) -> list[Layer]:
        if scope.declares:
            return list(scope.layers(name, arity))
        key = scope.module, scope.item, name, arity
        if key not in self._callees:
            self._callees[key] = list(scope.layers(name, arity))
        return self._callees[key]

    def call(self, name: nodes.Name | nodes.QualifiedName, arguments: list[Value], scope: MacroScope) -> Value:
        """The result, or what to evaluate `Next`."""
        layers = self.layers(name, len(arguments), scope)
        outcome = self.dispatch(layers, arguments)
        if outcome is not NoResult.NO_CLAUSE:
            return outcome
        shown = f"{name.name}/{len(arguments)}"
        if not layers:
            raise MacroFailure(f"there is no function {shown}")
        given = ", ".join(map(values.describe, arguments))
        if any(clause.bounds or not clause.has_body for layer in layers for clause, _ in layer.clauses):
            reason = "a macro's body has no types, so its values alone must choose an implementation"
            raise Inapplicable(f"no clause or implementation of {shown} matches ({given}); {reason}")
        raise Inapplicable(f"no clause of {shown} matches ({given})")

    def dispatch(self, layers: list[Layer], arguments: list[Value]) -> Value:
        for layer in layers:
            outcome = self._call_checked(layer, arguments) if layer.modules else NoResult.STAGED
            if outcome is NoResult.STAGED:
                outcome = self._call_unchecked(layer, arguments)
            if outcome is not NoResult.NO_CLAUSE:
                return outcome
        return NoResult.NO_CLAUSE

    def _call_checked(self, layer: Layer, arguments: list[Value]) -> Value:
        interpreter, name = self.interpreter, layer.clauses[0][0].name
        overloads: Sequence[CheckedOverload] | None
        overloads = interpreter.overloads(layer.modules, name, len(arguments), layer.sees_private)
        if overloads is None:
            return NoResult.STAGED
        strongest_first = sorted(overloads, key=lambda overload: -len(overload.bounds))
        choice = choose(strongest_first, arguments, interpreter.types, interpreter.satisfy)
        return NoResult.NO_CLAUSE if choice is None else interpreter.call(*choice)

    def _call_unchecked(self, layer: Layer, arguments: list[Value]) -> Value:
        first, home = layer.clauses[0]
        key = first.name, len(arguments), first.mark
        if key not in home.overloads:
            home.overloads = {**home.overloads, key: unchecked_overloads(layer)}
        overloads: list[UncheckedOverload] = home.overloads[key]
        if choice := choose(overloads, arguments, self.interpreter.types):
            for clause, written_in, _, result in choice.overload.clauses:
                if clause.symbol:
                    values.refuse_c(clause.symbol)
                if inner := self.enter(clause, choice.arguments, written_in):
                    return Next(clause.body, inner, result)
        return NoResult.NO_CLAUSE
