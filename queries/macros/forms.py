"""What each form of syntax does in a macro's body."""

from collections.abc import Iterator
from typing import Final, get_args

from queries.ids import PRELUDE, in_library
from queries.library import OPERATOR_PROTOCOLS
from queries.macros import values
from queries.macros.annotations import ANYTHING, outer_type
from queries.macros.checked_code import NoResult
from queries.macros.evaluator import EarlyReturn, Evaluator, Next, Rule
from queries.macros.lookup import STRUCT, MacroScope, Variables
from queries.macros.matching import ABSENT, Matcher
from queries.macros.segments import build_bytes
from queries.macros.values import Inapplicable, MacroFailure
from queries.primitives.values import OK, Value, make_list
from queries.syntax import nodes
from queries.syntax.desugar import SUGAR, constant_call, desugar, library_name, regex_compilation

_MOST_ARGUMENTS: Final = 16
_ORDERS: Final = {"<": ("lt",), "<=": ("lt", "eq"), ">": ("gt",), ">=": ("gt", "eq")}


class _NamedFunction:
    """A function's name, and the scope in which to look it up when it is called."""

    def __init__(self, run: Evaluator, name: nodes.Name | nodes.QualifiedName, scope: MacroScope) -> None:
        self.run = run
        self.name = name
        self.scope = scope

    def __call__(self, *arguments: Value) -> Value:
        return self.run.finish(self.run.call(self.name, list(arguments), self.scope))


def _visible_variables(scope: MacroScope) -> Variables:
    return {key: held for outer in reversed(list(scope.outward())) for key, held in outer.variables.items()}


def _name(run: Evaluator, node: nodes.Name, scope: MacroScope) -> Value:
    value = scope.variable(node, ABSENT)
    if value is not ABSENT:
        return value
    if not any(run.layers(node, arity, scope) for arity in range(_MOST_ARGUMENTS)):
        raise MacroFailure(f"there is no variable or function named {node.name} at compile time")
    return _NamedFunction(run, node, scope)


def _lambda(run: Evaluator, node: nodes.Lambda, scope: MacroScope) -> Value:
    captured = scope.child()
    captured.variables = _visible_variables(scope)

    def call(*arguments: Value) -> Value:
        for clause in node.clauses if len(arguments) == len(node.clauses[0].parameters) else ():
            matcher, inner = Matcher(captured, run.evaluate, run.fit), captured.child()
            if all(matcher.selects(p.pattern, p.annotation, value) for p, value in zip(clause.parameters, arguments)):
                inner.variables = matcher.bound
                if clause.guard is None or run.holds(clause.guard, inner):
                    return run.evaluate(clause.body, inner, ANYTHING)
        raise Inapplicable(f"no clause of a fn matches ({', '.join(map(values.describe, arguments))})")

    return call


def _call(run: Evaluator, call: nodes.Call, scope: MacroScope) -> Value:
    callee = call.callee
    if isinstance(callee, nodes.Name):
        held = scope.variable(callee, None)
        function = held if callable(held) else _NamedFunction(run, callee, scope)
    elif not callable(function := run.evaluate(callee, scope)):
        raise MacroFailure(f"{values.describe(function)} is not a function")
    if not isinstance(function, _NamedFunction):
        return function(*[run.evaluate(argument, scope) for argument in call.arguments])
    layers = run.layers(function.name, len(call.arguments), function.scope)
    if layers and layers[0].clauses[0][0].keyword == "defmacro":
        return Next(run.apply_macro(call, layers[:1], scope)[0], scope)
    return run.call(function.name, [run.evaluate(argument, scope) for argument in call.arguments], function.scope)


def _call_library(run: Evaluator, module: str, name: str, arguments: list[Value], scope: MacroScope) -> Value:
    return run.finish(run.call(library_name(0, module, name), arguments, scope))


def _block(run: Evaluator, node: nodes.Block, scope: MacroScope) -> Next | None:
    statements = node.statements
    if len(statements) != 1 or isinstance(statements[0], nodes.Assign | nodes.Clause):
        scope = scope.child(statements)
        for statement in statements[:-1]:
            run.evaluate(statement, scope)
    return Next(statements[-1], scope) if statements else None


def _local_function(_run: Evaluator, node: nodes.Clause, scope: MacroScope) -> None:
    scope.captured = {**scope.captured, id(node): _visible_variables(scope)}


def _assign(run: Evaluator, node: nodes.Assign, scope: MacroScope) -> Value:
    value = run.evaluate(node.value, scope)
    if not run.bind(node, value, scope):
        raise MacroFailure(f"{values.describe(value)} does not match the pattern of an assignment")
    return value


def _if(run: Evaluator, node: nodes.If, scope: MacroScope) -> Next | None:
    branch = node.then if run.holds(node.condition, scope) else node.otherwise
    return None if branch is None else Next(branch, scope)


def _cond(run: Evaluator, node: nodes.Cond, scope: MacroScope) -> Next:
    for arm in node.arms:
        if run.holds(arm.condition, scope):
            return Next(arm.body, scope)
    raise MacroFailure("no test of a cond was true")


def _choose(run: Evaluator, arms: tuple[nodes.Arm, ...], value: Value, scope: MacroScope) -> Next:
    for arm in arms:
        if run.bind(arm, value, inner := scope.child()):
            return Next(arm.body, inner)
    raise MacroFailure(f"no clause of a case matches {values.describe(value)}")


def _with(run: Evaluator, node: nodes.With, scope: MacroScope) -> Value:
    inner = scope.child()
    for step in node.steps:
        if not isinstance(step, nodes.Step):
            run.evaluate(step, inner)
        elif not run.bind(step, value := run.evaluate(step.value, inner), inner):
            return value if node.arms is None else _choose(run, node.arms, value, scope)
    return Next(node.body, inner)


def _for(run: Evaluator, node: nodes.For, scope: MacroScope) -> Value:
    def results(first: int, inner: MacroScope) -> Iterator[Value]:
        for position, item in enumerate(node.items[first:], first):
            if isinstance(item, nodes.Step):
                for element in _call_library(run, "Enum", "to_list", [run.evaluate(item.value, inner)], scope):
                    run.meter.step()
                    if run.bind(item, element, each := inner.child()):
                        yield from results(position + 1, each)
                return
            if isinstance(item, nodes.Assign):
                _assign(run, item, inner)
            elif not run.holds(item, inner):
                return
        yield run.evaluate(node.body, inner)

    return make_list(results(0, scope))


def _binary(run: Evaluator, node: nodes.Binary, scope: MacroScope) -> Value:
    operator = node.operator
    if operator in ("and", "or"):
        return operator == "or" if run.holds(node.left, scope) == (operator == "or") else Next(node.right, scope)
    left = run.evaluate(node.left, scope)
    if operator == "||":
        return Next(node.right, scope) if left is None else left
    right = run.evaluate(node.right, scope)
    if operator == "++":
        return _call_library(run, "List", "concat", [left, right], scope)
    if operator in ("in", "not in"):
        return _call_library(run, "Enum", "member?", [right, left], scope) == (operator == "in")
    if values.type_name(left) == "struct" and operator in OPERATOR_PROTOCOLS:
        result = _call_library(run, *OPERATOR_PROTOCOLS[operator], [left, right], scope)
        return result.name in _ORDERS[operator] if operator in _ORDERS else result
    return values.operate(operator, left, right)


def _unary(run: Evaluator, node: nodes.Unary, scope: MacroScope) -> Value:
    if node.operator == "not":
        return not run.holds(node.operand, scope)
    value = run.evaluate(node.operand, scope)
    if values.type_name(value) == "struct":
        return _call_library(run, *OPERATOR_PROTOCOLS["negate"], [value], scope)
    return values.negate(value)


def _try(run: Evaluator, node: nodes.Try, scope: MacroScope) -> Value:
    """With no type to go by, `nil`, `:error` and `{:error, _}` are the failures."""
    value = run.evaluate(node.operand, scope)
    if values.is_failure(value):
        raise EarlyReturn(value)
    return value[1] if type(value) is tuple and len(value) == 2 and value[0] is OK else value


def _index(run: Evaluator, node: nodes.Index, scope: MacroScope) -> Value:
    subject, key = run.evaluate(node.subject, scope), run.evaluate(node.key, scope)
    return _call_library(run, "Map" if values.type_name(subject) == "Map" else "Access", "get", [subject, key], scope)


def _tuple_field(run: Evaluator, node: nodes.TupleField, scope: MacroScope) -> Value:
    subject = run.evaluate(node.subject, scope)
    if type(subject) is not tuple or node.position >= len(subject):
        raise Inapplicable(f"{values.describe(subject)} has no element {node.position}")
    return subject[node.position]


def _list(run: Evaluator, node: nodes.List, scope: MacroScope) -> Value:
    elements = [run.evaluate(element, scope) for element in node.elements]
    return values.prepend(elements, values.EMPTY_LIST if node.rest is None else run.evaluate(node.rest, scope))


def _map(run: Evaluator, node: nodes.Map, scope: MacroScope) -> Value:
    return values.make_map([(run.evaluate(key, scope), run.evaluate(value, scope)) for key, value in node.entries])


def _bytes(run: Evaluator, node: nodes.Bytes, scope: MacroScope) -> Value:
    return build_bytes(node, lambda value: run.evaluate(value, scope), Matcher(scope, run.evaluate, run.fit).size)


def _interpolation(run: Evaluator, node: nodes.Interpolation, scope: MacroScope) -> str:
    """Only the user's own `to_string` is called: without one, any value and any code has a text here."""
    texts = []
    for part in node.parts:
        value = run.evaluate(part, scope)
        if not isinstance(part, nodes.String) and not isinstance(value, nodes.Node):
            layers = run.layers(nodes.Name(0, "to_string", node.mark), 1, scope)
            if values.type_name(value) == "struct":
                layers = [*layers, *run.layers(nodes.Name(0, "to_string"), 1, scope.of(value.module))]
                layers += run.layers(library_name(0, "ToString", "to_string"), 1, scope)
            outcome = run.dispatch([layer for layer in layers if layer.modules != (PRELUDE,)], [value])
            value = value if outcome is NoResult.NO_CLAUSE else run.finish(outcome)
        texts.append(values.to_text(value))
    return values.concatenate(texts)


def _struct(run: Evaluator, node: nodes.Struct, scope: MacroScope) -> Value:
    module = scope.find_module(node.module)
    items = () if module is None else scope.declarations.named(module, STRUCT)
    declared = next((item.fields for item in items if isinstance(item, nodes.StructDeclaration)), None)
    base: Value = None if node.base is None else run.evaluate(node.base, scope)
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
    fields = {field.name: run.with_widths(given[field.name], outer_type(field.type, home)) for field in declared}
    return values.make_struct(module, fields)


def _field(run: Evaluator, node: nodes.Field, scope: MacroScope) -> Value:
    value = run.evaluate(node.subject, scope)
    if values.type_name(value) != "struct" or node.name not in (held := values.struct_parts(value)[1]):
        raise MacroFailure(f"{values.describe(value)} has no field {node.name}")
    return held[node.name]


def _intrinsic(run: Evaluator, node: nodes.Intrinsic, scope: MacroScope) -> Value:
    arguments = [run.evaluate(argument, scope) for argument in node.arguments]
    if (node.name, len(arguments)) == ("compile_error", 1):
        raise MacroFailure(values.to_text(arguments[0]))
    if node.name != "assert" or not in_library(scope.module):
        raise MacroFailure(f"`@{node.name}` has no value at compile time; put it inside a `quote`")
    return run.assertion(arguments[0], scope)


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
    if isinstance(node, nodes.ProtocolValue):
        raise MacroFailure(f"`{node.protocol.name}(...)` needs types, so call a function that makes the value")
    raise MacroFailure("it uses a form that has no value at compile time")


RULES: Final[dict[type, Rule]] = {
    **dict.fromkeys(SUGAR, lambda _run, node, scope: Next(desugar(node), scope)),
    **dict.fromkeys((nodes.String, nodes.Boolean), lambda _run, node, _scope: node.value),
    **dict.fromkeys((nodes.Integer, nodes.Float, nodes.Atom), lambda _run, node, _scope: values.literal_value(node)),
    **dict.fromkeys((*get_args(nodes.Item), nodes.MacroSite, nodes.Expansion), _no_value),
    **dict.fromkeys((nodes.Invalid, nodes.Unquote, nodes.UnquotedField, nodes.SizeOf, nodes.ProtocolValue), _no_value),
    **dict.fromkeys((nodes.Nil, nodes.Import, nodes.Alias), lambda _run, _node, _scope: None),
    nodes.Ascription: lambda _run, node, scope: Next(node.value, scope),
    nodes.Assertion: _assertion,
    nodes.Assign: _assign,
    nodes.Binary: _binary,
    nodes.Block: _block,
    nodes.Bytes: _bytes,
    nodes.Call: _call,
    nodes.Case: lambda run, node, scope: _choose(run, node.arms, run.evaluate(node.subject, scope), scope),
    nodes.Clause: _local_function,
    nodes.Cond: _cond,
    nodes.ConstantName: lambda _run, node, scope: Next(constant_call(node), scope),
    nodes.Field: _field,
    nodes.For: _for,
    nodes.FunctionReference: lambda run, node, scope: _NamedFunction(run, node.function, scope),
    nodes.If: _if,
    nodes.Index: _index,
    nodes.Interpolation: _interpolation,
    nodes.Intrinsic: _intrinsic,
    nodes.Lambda: _lambda,
    nodes.List: _list,
    nodes.Map: _map,
    nodes.Name: _name,
    nodes.Panic: _panic,
    nodes.QualifiedName: _NamedFunction,
    nodes.Quote: lambda run, node, scope: run.quote(node, scope),
    nodes.Regex: lambda _run, node, scope: Next(regex_compilation(node), scope),
    nodes.Struct: _struct,
    nodes.Try: _try,
    nodes.Tuple: lambda run, node, scope: tuple([run.evaluate(element, scope) for element in node.elements]),
    nodes.TupleField: _tuple_field,
    nodes.Unary: _unary,
    nodes.Unwrap: lambda run, node, scope: values.unwrap(run.evaluate(node.operand, scope)),
    nodes.With: _with,
}
