"""Sugar, rewritten into the forms that the checker and the macro evaluator have.

What is made keeps the spans of what was written, so that messages speak of that. Names that are made up hold a
character that no written name can.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any, Final

from msgspec.structs import replace

from queries.ids import library_module
from queries.syntax import nodes
from queries.syntax.hygiene import make_mark
from queries.syntax.trees import descendants

CONSTANT_SIGIL: Final = "@"
REGEX_SIGIL: Final = "@~r"
# A name with this mark means the standard library's, whatever the program declares.
LIBRARY_MARK: Final = make_mark("0", library_module("Kernel"))


def library_name(span: int, module: str, name: str) -> nodes.QualifiedName:
    return nodes.QualifiedName(span, nodes.ModuleName(span, module, LIBRARY_MARK), name)


def _capture(node: nodes.Capture) -> nodes.Expr:
    """`&(&1 + 1)` becomes `fn &1 -> &1 + 1 end`."""
    names = (nodes.Bind(node.span, f"&{number}", node.mark) for number in range(1, node.arity + 1))
    parameters = tuple(nodes.Parameter(node.span, name, None) for name in names)
    clause = nodes.LambdaClause(node.span, parameters, None, nodes.Block(node.body.span, (node.body,)))
    return nodes.Lambda(node.span, (clause,))


def _capture_parameter(node: nodes.CaptureParameter) -> nodes.Expr:
    return nodes.Name(node.span, f"&{node.number}", node.mark)


def _range(node: nodes.Range) -> nodes.Expr:
    """`a..b//c` becomes `%Range{first: a, last: b, step: c}`, with a check of the step."""
    span, step = node.span, node.step or nodes.Integer(node.span, "1")
    if not isinstance(step, nodes.Integer) or step.digits.strip("-0") == "":
        held = nodes.Name(span, "step", LIBRARY_MARK)
        binding = nodes.Assign(span, nodes.Bind(span, held.name, held.mark), nodes.NamedType(span, "i64"), step)
        check = nodes.Name(span, "checked_step", make_mark("0", library_module("Range")))
        step = nodes.Block(span, (binding, nodes.Call(span, check, (held,))))
    parts = zip(("first", "last", "step"), (node.first, node.last, step))
    fields = tuple(nodes.FieldValue(span, name, value) for name, value in parts)
    return nodes.Struct(span, nodes.ModuleName(span, "Range", LIBRARY_MARK), fields)


SUGAR: Final[dict[type, Callable[[Any], nodes.Expr]]] = {
    nodes.Capture: _capture,
    nodes.CaptureParameter: _capture_parameter,
    nodes.Range: _range,
}


def desugar(node: nodes.Expr) -> nodes.Expr:
    """Rewrites the outermost node only."""
    return SUGAR[type(node)](node) if type(node) in SUGAR else node


def expanded_lambda(node: nodes.Statement) -> nodes.Lambda | None:
    """The `fn` that is all of a macro's expansion, with that `Expansion` moved onto each clause's body."""
    match node:
        case nodes.Lambda():
            return node
        case nodes.Capture():
            return expanded_lambda(_capture(node))
        case nodes.Block(_, (only,)):
            return expanded_lambda(only)
        case nodes.Expansion() if function := expanded_lambda(node.body):
            bodies = (nodes.Block(c.body.span, (replace(node, body=c.body),)) for c in function.clauses)
            return replace(function, clauses=tuple(replace(c, body=b) for c, b in zip(function.clauses, bodies)))
    return None


def constant_function(node: nodes.ConstantDeclaration) -> nodes.Clause:
    """`@limit :: T = value` becomes `defp @limit() :: T do value end`."""
    body = nodes.Block(node.value.span, (node.value,))
    name = CONSTANT_SIGIL + node.name
    return nodes.Clause(node.span, "defp", name, node.name_span, (), node.annotation, None, body, node.item)


def constant_call(node: nodes.ConstantName) -> nodes.Call:
    return nodes.Call(node.span, nodes.Name(node.span, CONSTANT_SIGIL + node.name, node.mark), ())


def regex_constant(node: nodes.Regex) -> str:
    """The name of the constant that a regex literal stands for. It holds all that the constant's function needs."""
    return REGEX_SIGIL + f"/{node.source}/{node.flags}"


def regex_function(name: str) -> nodes.Clause:
    source, _, flags = name.removeprefix(f"{REGEX_SIGIL}/").rpartition("/")
    body = nodes.Block(0, (regex_compilation(nodes.Regex(0, source, flags)),))
    return nodes.Clause(0, "defp", name, 0, (), None, None, body)


def regex_compilation(node: nodes.Regex) -> nodes.Expr:
    """`~r/a/i` becomes `case Regex.compile("(?i)a") do {:ok, x} -> x; {:error, x} -> panic(x) end`."""
    span, source = node.span, re.sub(r"\\.", lambda escape: "/" if escape[0] == "\\/" else escape[0], node.source)
    text = nodes.String(span, f"(?{node.flags}){source}" if node.flags else source)
    bound, held = nodes.Bind(span, "x", LIBRARY_MARK), nodes.Name(span, "x", LIBRARY_MARK)
    # The message counts characters, so it is taken from the pattern without its flags.
    plain = (regex_compilation(replace(node, flags="")),) if node.flags else ()
    arms = tuple(
        nodes.Arm(span, nodes.TuplePattern(span, (nodes.Atom(span, tag), bound)), None, None, nodes.Block(span, body))
        for tag, body in (("ok", (held,)), ("error", (*plain, nodes.Panic(span, held))))
    )
    return nodes.Case(span, nodes.Call(span, library_name(span, "Regex", "compile"), (text,)), arms)


def arities(clause: nodes.Clause) -> range:
    """The clause's own, and before it those of the short forms that its defaults give."""
    parameters = clause.parameters
    if not parameters or parameters[-1].default is None:
        return range(len(parameters), len(parameters) + 1)
    return range(sum(parameter.default is None for parameter in parameters), len(parameters) + 1)


def names_in_defaults(clause: nodes.Clause) -> set[str]:
    defaults = descendants(*(parameter.default for parameter in clause.parameters if parameter.default))
    return {node.name for node in defaults if isinstance(node, nodes.Name | nodes.Pin)}


def at_arity(clause: nodes.Clause, arity: int) -> nodes.Clause:
    r"""At arity 1, `def pad(text, width \\ 8)` becomes `def pad(text) do width = 8; pad(text, width) end`."""
    if arity == len(clause.parameters):
        return clause
    span = clause.name_span
    held = [nodes.Name(span, f"_&{position}") for position in range(len(clause.parameters))]
    parameters = tuple(
        nodes.Parameter(written.span, nodes.Bind(span, name.name), written.annotation)
        for written, name in zip(clause.parameters[:arity], held)
    )
    callee = nodes.Name(span, clause.name, clause.mark)
    statements: tuple[nodes.Statement, ...]
    if clause.keyword == "defmacro":
        defaults = (parameter.default for parameter in clause.parameters[arity:] if parameter.default)
        call = nodes.Call(span, callee, (*(nodes.Unquote(span, name) for name in held[:arity]), *defaults))
        statements = (nodes.Quote(span, nodes.Block(span, (call,))),)
    else:
        statements = (*_default_bindings(clause, arity, held), nodes.Call(span, callee, tuple(held)))
    body = nodes.Block(span, statements)
    short = replace(clause, parameters=parameters, result=None, guard=None, body=body, has_body=True, symbol="")
    return replace(short, is_short_form=True)


def _default_bindings(clause: nodes.Clause, arity: int, held: list[nodes.Name]) -> Iterator[nodes.Assign]:
    read = names_in_defaults(clause)
    for position, (parameter, name) in enumerate(zip(clause.parameters, held)):
        if position >= arity and parameter.default:
            yield nodes.Assign(name.span, nodes.Bind(name.span, name.name), parameter.annotation, parameter.default)
        if any(isinstance(node, nodes.Bind) and node.name in read for node in descendants(parameter.pattern)):
            yield nodes.Assign(parameter.span, parameter.pattern, None, name)


def declared_name(node: nodes.Node) -> str:
    """The name that a node declares or uses. That of a constant has its sigil."""
    name: str = getattr(node, "name", "")
    return CONSTANT_SIGIL + name if isinstance(node, nodes.ConstantDeclaration | nodes.ConstantName) else name
