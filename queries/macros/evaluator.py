"""Runs macro bodies, and the functions that they call, straight from syntax."""

from collections.abc import Sequence
from functools import partial
from typing import Any, Final, cast

from queries.macros import values
from queries.macros.lookup import Layer, Scope
from queries.macros.matching import ABSENT, Bindings, accepts, looseness, matches
from queries.macros.quoting import assertion, fill
from queries.macros.values import MacroFailure
from queries.scopes.modules import written_items
from queries.syntax import nodes

MAX_STEPS: Final = 1_000_000
MAX_CALL_DEPTH: Final = 5_000


class Evaluator:
    def __init__(self, serials: str) -> None:
        self._serials = serials
        self._serial = 0
        self._steps = 0
        self._depth = 0
        self._span = 0

    def apply_macro(self, call: nodes.Call, layers: list[Layer]) -> tuple[nodes.Expr, nodes.Clause]:
        """One step of expansion, and the clause that made it."""
        self._serial += 1
        if not self._depth:
            self._span = call.span
        for layer in layers:
            for clause in layer.clauses:
                arguments = [self._argument(p, a, layer.scope) for p, a in zip(clause.parameters, call.arguments)]
                scope = self._enter(clause, arguments, layer.scope)
                if scope is not None:
                    return values.to_syntax(self.evaluate(clause.body, scope), call.span), clause
        raise MacroFailure("none of its clauses matches these arguments")

    def _argument(self, parameter: nodes.Parameter, argument: nodes.Expr, home: Scope) -> Any:
        value, annotation = values.from_syntax(argument), parameter.annotation
        if annotation is None or (isinstance(annotation, nodes.NamedType) and annotation.name == "AST"):
            return value
        if not isinstance(value, nodes.Node) and accepts(annotation, value):
            return value
        wanted = fill(annotation, argument.span, self._mark(home), partial(self.evaluate, scope=home))
        return nodes.Ascription(argument.span, argument, cast(nodes.TypeExpr, wanted))

    def _mark(self, scope: Scope) -> str:
        home = next((outer.label for outer in scope.outward() if outer.label), scope.module)
        return f"{self._serials}{self._serial}@{home}"

    def _enter(self, clause: nodes.Clause, arguments: Sequence[Any], outer: Scope) -> Scope | None:
        scope = outer.child()
        for parameter, value in zip(clause.parameters, arguments):
            typed = clause.keyword == "defmacro" or accepts(parameter.annotation, value)
            if not (typed and matches(parameter.pattern, value, scope.variables, outer, self.evaluate)):
                return None
        return scope if clause.guard is None or self._holds(clause.guard, scope) else None

    def _holds(self, condition: nodes.Expr, scope: Scope) -> bool:
        value = self.evaluate(condition, scope)
        if not isinstance(value, bool):
            raise MacroFailure(f"a condition was {values.describe(value)}, which is not a Bool")
        return value

    def _bind(self, node: nodes.Assign | nodes.Step | nodes.Arm, value: Any, scope: Scope) -> bool:
        bound: Bindings = {}
        matched = accepts(node.annotation, value) and matches(node.pattern, value, bound, scope, self.evaluate)
        scope.variables.update(bound)
        return matched

    def evaluate(self, node: nodes.Statement, scope: Scope) -> Any:
        self._depth += 1
        try:
            if self._depth > MAX_CALL_DEPTH * 4:
                raise MacroFailure(f"it recursed more than about {MAX_CALL_DEPTH:,} calls deep")
            while True:
                self._steps += 1
                if self._steps > MAX_STEPS:
                    raise MacroFailure(f"it was still running after {MAX_STEPS:,} steps")
                result = self._step(node, scope)
                if type(result) is not _Next:
                    return result
                node, scope = result.node, result.scope
        finally:
            self._depth -= 1

    def _step(self, node: nodes.Statement, scope: Scope) -> Any:
        """The value of a node, or what to evaluate in its place, so that tail calls take no stack."""
        match node:
            case nodes.Name() | nodes.QualifiedName():
                value = self._variable(node, scope)
                return _Function(node, scope) if value is ABSENT else value
            case nodes.Call():
                return self._call(node, scope)
            case nodes.Block(_, statements):
                scope = scope.child(statements)
                for statement in statements[:-1]:
                    self.evaluate(statement, scope)
                return _Next(statements[-1], scope) if statements else None
            case nodes.Assign():
                value = self.evaluate(node.value, scope)
                if not self._bind(node, value, scope):
                    raise MacroFailure(f"{values.describe(value)} does not match the pattern of an assignment")
                return value
            case nodes.If(_, condition, then, otherwise):
                return _Next(then, scope) if self._holds(condition, scope) else otherwise and _Next(otherwise, scope)
            case nodes.Cond():
                for arm in node.arms:
                    if self._holds(arm.condition, scope):
                        return _Next(arm.body, scope)
                raise MacroFailure("no test of a cond was true")
            case nodes.Case():
                return self._choose(node.arms, self.evaluate(node.subject, scope), scope)
            case nodes.With():
                inner = scope.child()
                for step in node.steps:
                    if not isinstance(step, nodes.Step):
                        self.evaluate(step, inner)
                    elif not self._bind(step, value := self.evaluate(step.value, inner), inner):
                        return value if node.arms is None else self._choose(node.arms, value, scope)
                return _Next(node.body, inner)
            case nodes.Binary(_, "and" | "or" as operator, left, right):
                decided = self._holds(left, scope) == (operator == "or")
                return operator == "or" if decided else _Next(right, scope)
            case nodes.Quote(_, body):
                filled = fill(body, self._span, self._mark(scope), partial(self.evaluate, scope=scope))
                statements = cast(nodes.Block, filled).statements
                lone = len(statements) == 1 and isinstance(statements[0], nodes.Expr)
                return values.from_syntax(cast(nodes.Expr, statements[0] if lone else filled))
            case nodes.Ascription(_, inside) | nodes.Expansion(_, inside):
                return _Next(inside, scope)
            case nodes.Clause() | nodes.Import() | nodes.Alias():
                return None
        return self._compute(node, scope)

    def _compute(self, node: nodes.Statement, scope: Scope) -> Any:
        value_of = partial(self.evaluate, scope=scope)
        match node:
            case nodes.Binary(_, operator, left, right):
                return values.operate(operator, value_of(left), value_of(right))
            case nodes.Unary(_, operator, operand):
                return not self._holds(operand, scope) if operator == "not" else values.negate(value_of(operand))
            case nodes.Tuple(_, elements):
                return tuple([value_of(element) for element in elements])
            case nodes.List(_, elements, rest):
                return values.prepend([value_of(e) for e in elements], value_of(rest) if rest else values.EMPTY_LIST)
            case nodes.Map(_, entries):
                return values.make_map([(value_of(key), value_of(value)) for key, value in entries])
            case nodes.Interpolation(_, parts):
                return values.concatenate([values.to_text(value_of(part)) for part in parts])
            case nodes.Struct():
                return self._struct(node, scope)
            case nodes.Field(_, subject, name):
                value = value_of(subject)
                if values.type_name(value) != "struct" or name not in (held := values.struct_parts(value)[1]):
                    raise MacroFailure(f"{values.describe(value)} has no field {name}")
                return held[name]
            case nodes.Unwrap(_, operand):
                return values.unwrap(value_of(operand))
            case nodes.Panic(_, message) | nodes.Intrinsic(_, "compile_error", (message,)):
                raise MacroFailure(values.to_text(value_of(message)))
            case nodes.Intrinsic(_, "assert", (condition,)) if scope.module.startswith("std:"):
                return assertion(values.to_syntax(value_of(condition), self._span), self._span, self._mark(scope))
            case nodes.Intrinsic(_, name, arguments) if scope.module.startswith("std:"):
                return values.call_primitive(name, [value_of(argument) for argument in arguments])
            case nodes.Invalid():
                raise MacroFailure("the code that it runs has a syntax error")
            case nodes.Unquote():
                raise MacroFailure("unquote can only be used inside a quote")
        if isinstance(node, nodes.Literal):
            return values.literal_value(node)
        raise MacroFailure("it uses a form that has no value at compile time")

    def _variable(self, node: nodes.Expr, scope: Scope) -> Any:
        if isinstance(node, nodes.Name):
            for outer in scope.outward():
                if (node.name, node.mark) in outer.variables:
                    return outer.variables[node.name, node.mark]
            if not any(next(scope.layers(node, arity), None) for arity in range(9)):
                raise MacroFailure(f"there is no variable or function named {node.name} at compile time")
        return ABSENT

    def _choose(self, arms: tuple[nodes.Arm, ...], value: Any, scope: Scope) -> "_Next":
        for arm in arms:
            inner = scope.child()
            if self._bind(arm, value, inner) and (arm.guard is None or self._holds(arm.guard, inner)):
                return _Next(arm.body, inner)
        raise MacroFailure(f"no clause of a case matches {values.describe(value)}")

    def _call(self, call: nodes.Call, scope: Scope) -> "_Next":
        callee = call.callee
        if isinstance(callee, nodes.Name | nodes.QualifiedName):
            key = (callee.name, callee.mark) if isinstance(callee, nodes.Name) else None
            held = next((outer.variables[key] for outer in scope.outward() if key and key in outer.variables), None)
            function = held if isinstance(held, _Function) else _Function(callee, scope)
        elif not isinstance(function := self.evaluate(callee, scope), _Function):
            raise MacroFailure(f"{values.describe(function)} is not a function")
        layers = list(function.scope.layers(function.name, len(call.arguments)))
        if layers and layers[0].clauses[0].keyword == "defmacro":
            return _Next(self.apply_macro(call, layers[:1])[0], scope)
        arguments = [self.evaluate(argument, scope) for argument in call.arguments]
        for layer in layers:
            for clause in sorted(layer.clauses, key=looseness):
                if (inner := self._enter(clause, arguments, layer.scope)) is not None:
                    return _Next(clause.body, inner)
        name = f"{function.name.name}/{len(arguments)}"
        shown = ", ".join(map(values.describe, arguments))
        raise MacroFailure(f"no clause of {name} matches ({shown})" if layers else f"there is no function {name}")

    def _struct(self, node: nodes.Struct, scope: Scope) -> Any:
        module = scope.find_module(node.module)
        items = () if module is None else written_items(scope.db, module)
        declared = next((item.fields for item in items if isinstance(item, nodes.StructDeclaration)), None)
        base: Any = None if node.base is None else self.evaluate(node.base, scope)
        if module is None or declared is None or (node.base is not None and values.type_name(base) != "struct"):
            raise MacroFailure(f"a struct {node.module.name} cannot be made here")
        given = {} if node.base is None else dict(values.struct_parts(base)[1])
        given |= {field.name: self.evaluate(field.value, scope) for field in node.fields}
        for field in declared:
            if field.name not in given:
                if field.default is None:
                    raise MacroFailure(f"the field {field.name} of {node.module.name} is missing")
                given[field.name] = self.evaluate(field.default, Scope(scope.db, module))
        return values.make_struct(module, {field.name: given[field.name] for field in declared})


class _Next:
    def __init__(self, node: nodes.Statement, scope: Scope) -> None:
        self.node = node
        self.scope = scope


class _Function:
    """A function's name, and the scope in which to look it up when it is called."""

    def __init__(self, name: nodes.Name | nodes.QualifiedName, scope: Scope) -> None:
        self.name = name
        self.scope = scope
