"""Runs macro bodies, and the functions that they call, straight from syntax."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Final

from queries.ids import PRELUDE, ModuleId, in_library
from queries.macros import values
from queries.macros.lookup import STRUCT, Layer, MacroScope
from queries.macros.match_cost import MISFIT, match_cost, outer_type, with_width
from queries.macros.matching import ABSENT, Bindings, matches
from queries.macros.overloads import Overloads
from queries.macros.values import Inapplicable, MacroFailure
from queries.syntax import nodes
from queries.types.graph import Kind, Type

MAX_STEPS: Final = 1_000_000
MAX_NESTING: Final = 100_000  # Evaluations that await another's value. Each takes a few of Python's frames.
_MOST_ARGUMENTS: Final = 16


class _Next:
    """What to evaluate in a node's place, so that tail calls take no stack. `number` is the width of its result."""

    __slots__ = ("node", "number", "scope")

    def __init__(self, node: nodes.Statement, scope: MacroScope, number: Type | None = None) -> None:
        self.node = node
        self.scope = scope
        self.number = number


class _Function:
    """A function's name, and the scope in which to look it up when it is called."""

    def __init__(self, name: nodes.Name | nodes.QualifiedName, scope: MacroScope) -> None:
        self.name = name
        self.scope = scope


class Evaluator(ABC):
    def __init__(self) -> None:
        self.nesting = 0
        self._steps = 0
        self._callees: dict[tuple[str, str, nodes.Expr, int], list[Layer]] = {}
        self._overloads: dict[tuple[int, int], Overloads] = {}

    @abstractmethod
    def apply_macro(
        self, call: nodes.Call, layers: list[Layer], caller: MacroScope
    ) -> tuple[nodes.Expr, nodes.Clause, ModuleId]:
        """One step of expansion, the clause that made it, and that clause's module."""

    @abstractmethod
    def quote(self, node: nodes.Quote, scope: MacroScope) -> Any: ...

    @abstractmethod
    def assertion(self, condition: Any, scope: MacroScope) -> nodes.Assertion: ...

    def evaluate(self, node: nodes.Statement, scope: MacroScope) -> Any:
        self.nesting += 1
        try:
            if self.nesting > MAX_NESTING:
                raise MacroFailure(f"it recursed more than {MAX_NESTING:,} levels deep")
            wanted = None
            while True:
                self._steps += 1
                if self._steps > MAX_STEPS:
                    raise MacroFailure(f"it was still running after {MAX_STEPS:,} steps")
                result = _STEPS.get(type(node), _no_value)(self, node, scope)
                if type(result) is not _Next:
                    return result if wanted is None else with_width(wanted, result)
                node, scope, wanted = result.node, result.scope, wanted or result.number
        finally:
            self.nesting -= 1

    def holds(self, condition: nodes.Expr, scope: MacroScope) -> bool:
        value = self.evaluate(condition, scope)
        if type(value) is not bool:
            raise Inapplicable(f"a condition was {values.describe(value)}, which is not a Bool")
        return value

    def bind(self, node: nodes.Assign | nodes.Step | nodes.Arm, value: Any, scope: MacroScope) -> bool:
        bound: Bindings = {}
        if node.annotation is not None:
            wanted = outer_type(node.annotation, scope)
            if match_cost(wanted, value) >= MISFIT:
                return False
            value = with_width(wanted, value)
        matched = matches(node.pattern, value, bound, scope, self.evaluate)
        scope.variables.update(bound)
        return matched

    def enter(self, clause: nodes.Clause, arguments: Sequence[Any], outer: MacroScope) -> MacroScope | None:
        """The scope of the clause's body, if it matches."""
        if id(clause) in outer.captured:
            written_at, outer = outer.captured[id(clause)], outer.child()
            outer.variables = written_at
        bound: Bindings = {}
        for parameter, value in zip(clause.parameters, arguments):
            if not matches(parameter.pattern, value, bound, outer, self.evaluate):
                return None
        scope = outer.child()
        scope.item, scope.variables = clause.item or scope.item, bound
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

    def dispatch(self, layers: list[Layer], arguments: list[Any]) -> _Next | None:
        for layer in layers:
            key = id(layer.clauses[0][0]), len(layer.clauses)
            if key not in self._overloads:
                self._overloads[key] = Overloads(layer)
            for (clause, home), types, result in self._overloads[key].applicable(arguments):
                if inner := self.enter(
                    clause,
                    list(map(with_width, types, arguments)),
                    home,
                ):
                    return _Next(clause.body, inner, result if result.kind == Kind.NUMBER else None)
        return None


def _name(run: Evaluator, node: nodes.Name, scope: MacroScope) -> Any:
    value = scope.variable(node, ABSENT)
    if value is not ABSENT:
        return value
    if not any(run.layers(node, arity, scope) for arity in range(_MOST_ARGUMENTS)):
        raise MacroFailure(f"there is no variable or function named {node.name} at compile time")
    return _Function(node, scope)


def _call(run: Evaluator, call: nodes.Call, scope: MacroScope) -> _Next:
    callee = call.callee
    if isinstance(callee, nodes.Name):
        held = scope.variable(callee, None)
        function = held if isinstance(held, _Function) else _Function(callee, scope)
    elif not isinstance(function := run.evaluate(callee, scope), _Function):
        raise MacroFailure(f"{values.describe(function)} is not a function")
    layers = run.layers(function.name, len(call.arguments), function.scope)
    if layers and layers[0].clauses[0][0].keyword == "defmacro":
        return _Next(run.apply_macro(call, layers[:1], scope)[0], scope)
    arguments = [run.evaluate(argument, scope) for argument in call.arguments]
    if found := run.dispatch(layers, arguments):
        return found
    name = f"{function.name.name}/{len(arguments)}"
    if not layers:
        raise MacroFailure(f"there is no function {name}")
    raise Inapplicable(f"no clause of {name} matches ({', '.join(map(values.describe, arguments))})")


def _block(run: Evaluator, node: nodes.Block, scope: MacroScope) -> _Next | None:
    statements = node.statements
    if len(statements) != 1 or isinstance(statements[0], nodes.Assign | nodes.Clause):
        scope = scope.child(statements)
        for statement in statements[:-1]:
            run.evaluate(statement, scope)
    return _Next(statements[-1], scope) if statements else None


def _local_function(_run: Evaluator, node: nodes.Clause, scope: MacroScope) -> None:
    visible = {key: held for outer in reversed(list(scope.outward())) for key, held in outer.variables.items()}
    scope.captured = {**scope.captured, id(node): visible}


def _assign(run: Evaluator, node: nodes.Assign, scope: MacroScope) -> Any:
    value = run.evaluate(node.value, scope)
    if not run.bind(node, value, scope):
        raise MacroFailure(f"{values.describe(value)} does not match the pattern of an assignment")
    return value


def _if(run: Evaluator, node: nodes.If, scope: MacroScope) -> _Next | None:
    branch = node.then if run.holds(node.condition, scope) else node.otherwise
    return None if branch is None else _Next(branch, scope)


def _cond(run: Evaluator, node: nodes.Cond, scope: MacroScope) -> _Next:
    for arm in node.arms:
        if run.holds(arm.condition, scope):
            return _Next(arm.body, scope)
    raise MacroFailure("no test of a cond was true")


def _choose(run: Evaluator, arms: tuple[nodes.Arm, ...], value: Any, scope: MacroScope) -> _Next:
    for arm in arms:
        inner = scope.child()
        if run.bind(arm, value, inner) and (arm.guard is None or run.holds(arm.guard, inner)):
            return _Next(arm.body, inner)
    raise MacroFailure(f"no clause of a case matches {values.describe(value)}")


def _with(run: Evaluator, node: nodes.With, scope: MacroScope) -> Any:
    inner = scope.child()
    for step in node.steps:
        if not isinstance(step, nodes.Step):
            run.evaluate(step, inner)
        elif not run.bind(step, value := run.evaluate(step.value, inner), inner):
            return value if node.arms is None else _choose(run, node.arms, value, scope)
    return _Next(node.body, inner)


def _binary(run: Evaluator, node: nodes.Binary, scope: MacroScope) -> Any:
    operator = node.operator
    if operator not in ("and", "or"):
        return values.operate(operator, run.evaluate(node.left, scope), run.evaluate(node.right, scope))
    return operator == "or" if run.holds(node.left, scope) == (operator == "or") else _Next(node.right, scope)


def _unary(run: Evaluator, node: nodes.Unary, scope: MacroScope) -> Any:
    if node.operator == "not":
        return not run.holds(node.operand, scope)
    return values.negate(run.evaluate(node.operand, scope))


def _list(run: Evaluator, node: nodes.List, scope: MacroScope) -> Any:
    elements = [run.evaluate(element, scope) for element in node.elements]
    return values.prepend(elements, values.EMPTY_LIST if node.rest is None else run.evaluate(node.rest, scope))


def _map(run: Evaluator, node: nodes.Map, scope: MacroScope) -> Any:
    return values.make_map([(run.evaluate(key, scope), run.evaluate(value, scope)) for key, value in node.entries])


def _interpolation(run: Evaluator, node: nodes.Interpolation, scope: MacroScope) -> str:
    """Only the user's own `to_string` is called: without one, any value and any code has a text here."""
    texts = []
    for part in node.parts:
        value = run.evaluate(part, scope)
        if not isinstance(part, nodes.String) and not isinstance(value, nodes.Node):
            layers = run.layers(nodes.Name(0, "to_string", node.mark), 1, scope)
            if values.type_name(value) == "struct":
                layers = [*layers, *run.layers(nodes.Name(0, "to_string"), 1, scope.of(value.module))]
            if call := run.dispatch([layer for layer in layers if layer.modules != (PRELUDE,)], [value]):
                value = run.evaluate(call.node, call.scope)
        texts.append(values.to_text(value))
    return values.concatenate(texts)


def _struct(run: Evaluator, node: nodes.Struct, scope: MacroScope) -> Any:
    module = scope.find_module(node.module)
    items = () if module is None else scope.declarations.named(module, STRUCT)
    declared = next((item.fields for item in items if isinstance(item, nodes.StructDeclaration)), None)
    base: Any = None if node.base is None else run.evaluate(node.base, scope)
    if module is None or declared is None or (node.base is not None and values.type_name(base) != "struct"):
        raise MacroFailure(f"a struct {node.module.name} cannot be made here")
    given = {} if node.base is None else dict(values.struct_parts(base)[1])
    given |= {field.name: run.evaluate(field.value, scope) for field in node.fields}
    home = scope.of(module)
    for field in declared:
        if field.name not in given:
            if field.default is None:
                raise MacroFailure(f"the field {field.name} of {node.module.name} is missing")
            given[field.name] = run.evaluate(field.default, home)
    return values.make_struct(module, {f.name: with_width(outer_type(f.type, home), given[f.name]) for f in declared})


def _field(run: Evaluator, node: nodes.Field, scope: MacroScope) -> Any:
    value = run.evaluate(node.subject, scope)
    if values.type_name(value) != "struct" or node.name not in (held := values.struct_parts(value)[1]):
        raise MacroFailure(f"{values.describe(value)} has no field {node.name}")
    return held[node.name]


def _intrinsic(run: Evaluator, node: nodes.Intrinsic, scope: MacroScope) -> Any:
    arguments = [run.evaluate(argument, scope) for argument in node.arguments]
    if (node.name, len(arguments)) == ("compile_error", 1):
        raise MacroFailure(values.to_text(arguments[0]))
    if not in_library(scope.module):
        raise MacroFailure(f"`@{node.name}` has no value at compile time; put it inside a `quote`")
    return run.assertion(arguments[0], scope) if node.name == "assert" else values.call_primitive(node.name, arguments)


def _panic(run: Evaluator, node: nodes.Panic, scope: MacroScope) -> None:
    raise MacroFailure(values.to_text(run.evaluate(node.message, scope)))


def _assertion(run: Evaluator, node: nodes.Assertion, scope: MacroScope) -> None:
    if not run.holds(node.condition, scope):
        raise MacroFailure(f"assertion failed: {node.text}")


def _no_value(_run: Evaluator, node: nodes.Node, _scope: MacroScope) -> None:
    if isinstance(node, nodes.Invalid):
        raise values.BrokenMacro
    if isinstance(node, nodes.Unquote):
        raise MacroFailure("unquote can only be used inside a quote")
    raise MacroFailure("it uses a form that has no value at compile time")


_STEPS: Final[dict[type, Callable[[Evaluator, Any, MacroScope], Any]]] = {
    **dict.fromkeys((nodes.String, nodes.Boolean), lambda _run, node, _scope: node.value),
    **dict.fromkeys((nodes.Integer, nodes.Float, nodes.Atom), lambda _run, node, _scope: values.literal_value(node)),
    **dict.fromkeys((nodes.Nil, nodes.Import, nodes.Alias), lambda _run, _node, _scope: None),
    nodes.Ascription: lambda _run, node, scope: _Next(node.value, scope),
    nodes.Assertion: _assertion,
    nodes.Assign: _assign,
    nodes.Binary: _binary,
    nodes.Block: _block,
    nodes.Call: _call,
    nodes.Case: lambda run, node, scope: _choose(run, node.arms, run.evaluate(node.subject, scope), scope),
    nodes.Clause: _local_function,
    nodes.Cond: _cond,
    nodes.Field: _field,
    nodes.If: _if,
    nodes.Interpolation: _interpolation,
    nodes.Intrinsic: _intrinsic,
    nodes.List: _list,
    nodes.Map: _map,
    nodes.Name: _name,
    nodes.Panic: _panic,
    nodes.QualifiedName: lambda _run, node, scope: _Function(node, scope),
    nodes.Quote: lambda run, node, scope: run.quote(node, scope),
    nodes.Struct: _struct,
    nodes.Tuple: lambda run, node, scope: tuple([run.evaluate(element, scope) for element in node.elements]),
    nodes.Unary: _unary,
    nodes.Unwrap: lambda run, node, scope: values.unwrap(run.evaluate(node.operand, scope)),
    nodes.With: _with,
}
