"""An expression or a type as one line of source, for messages. Block forms are abbreviated."""

from collections.abc import Iterable

from queries.syntax import nodes
from queries.syntax.expressions import PRECEDENCE
from queries.syntax.segments import format_suffix
from queries.types.build import string_literal
from queries.types.display import show_type

TIGHTEST = max(PRECEDENCE.values()) + 1


class LinePrinter:
    def listed(self, elements: Iterable[nodes.Node]) -> str:
        return ", ".join(map(self.show, elements))

    def show(self, node: nodes.Node, floor: int = 0) -> str:
        show, listed = self.show, self.listed
        match node:
            case nodes.Integer(_, text) | nodes.Float(_, text) | nodes.Name(_, text) | nodes.ModuleName(_, text):
                return text
            case nodes.String(_, text):
                return show_type(string_literal(text))
            case nodes.Atom(_, name):
                return f":{name}"
            case nodes.Boolean(_, value):
                return str(value).lower()
            case nodes.Nil():
                return "nil"
            case nodes.QualifiedName(_, module, name):
                return f"{show(module)}.{name}"
            case nodes.Interpolation(_, parts):
                pieces = (show(p)[1:-1] if isinstance(p, nodes.String) else f"#{{{show(p)}}}" for p in parts)
                return f'"{"".join(pieces)}"'
            case nodes.Tuple() | nodes.TupleType():
                return f"{{{listed(node.elements)}}}"
            case nodes.List(_, elements, rest):
                return f"[{listed(elements)}{' | ' + show(rest) if rest else ''}]"
            case nodes.Map() | nodes.MapType():
                return "%{" + ", ".join(f"{show(key)} => {show(value)}" for key, value in node.entries) + "}"
            case nodes.Bytes(_, segments) | nodes.BytesPattern(_, segments):
                return f"<<{listed(segments)}>>"
            case nodes.Segment(_, value, _, size):
                shown = f"({show(value)})" if isinstance(value, nodes.TypedPattern | nodes.BothPattern) else show(value)
                return shown + format_suffix(node, show(size) if size else "")
            case nodes.Regex(_, source, flags):
                return f"~r/{source}/{flags}"
            case nodes.Struct(_, module, fields, base):
                given = listed(fields)
                return f"%{show(module)}{{{show(base) + ' | ' if base else ''}{given}}}"
            case nodes.FieldValue(_, name, held) | nodes.FieldType(_, name, held):
                return f"{name}: {show(held)}" if name else show(held)
            case nodes.NamedType(_, name, parts):
                return f"{name}({listed(parts)})" if parts else name
            case nodes.ListType(_, element):
                return f"[{show(element)}]"
            case nodes.StructType():
                return f"%{show(node.module)}{{{listed(node.fields)}}}"
            case nodes.FunctionType(_, parts, result):
                return f"({listed(parts)}{' ' * bool(parts)}-> {show(result)})"
            case nodes.UnionType(_, parts):
                return " | ".join(map(show, parts))
            case nodes.SizeOf(_, measured):
                return f"@size_of({show(measured)})"
            case nodes.ProtocolValue(_, protocol, inner):
                return f"{show(protocol)}({show(inner)})"
            case nodes.Unquote(_, inner, splicing):
                return f"unquote{'_splicing' * splicing}({show(inner)})"
            case nodes.UnquotedField():
                return f"{show(node.subject, TIGHTEST)}.{show(node.name)}"
            case nodes.Field(_, subject, name):
                return f"{show(subject, TIGHTEST)}.{name}"
            case nodes.TupleField(_, nodes.Integer(_, digits), position):
                return f"({digits}).{position}"
            case nodes.TupleField(_, subject, position):
                return f"{show(subject, TIGHTEST)}.{position}"
            case nodes.Index(_, subject, key):
                return f"{show(subject, TIGHTEST)}[{show(key)}]"
            case nodes.ConstantName(_, name):
                return f"@{name}"
            case nodes.CaptureParameter(_, number):
                return f"&{number}"
            case nodes.Capture(_, body):
                text = f"&({show(body)})"
                return f"({text})" if floor else text
            case nodes.FunctionReference(_, function, arity):
                text = f"&{show(function)}/{arity}"
                return f"({text})" if floor else text
            case nodes.Range(_, first, last, step):
                text = f"{show(first, TIGHTEST)}..{show(last, TIGHTEST)}" + (
                    f"//{show(step, TIGHTEST)}" if step else ""
                )
                return f"({text})" if PRECEDENCE[".."] < floor else text
            case nodes.Try(_, operand):
                text = show(operand, TIGHTEST)
                return f"{text}?" if text.endswith((")", "]")) else f"({text})?"
            case nodes.Lambda():
                return "fn ... end"
            case nodes.Call(_, nodes.ConstantName() | nodes.Lambda() as callee, arguments, False):
                return f"({show(callee)})({listed(arguments)})"
            case nodes.Call(_, callee, arguments, False):
                return f"{show(callee, TIGHTEST)}({listed(arguments)})"
            case nodes.Call(_, callee, arguments):
                level = PRECEDENCE["|>"]
                text = f"{show(arguments[0], level)} |> {show(callee)}({listed(arguments[1:])})"
                return f"({text})" if level < floor else text
            case nodes.Intrinsic(_, name, arguments):
                return f"@{name}({listed(arguments)})"
            case nodes.Unary(_, operator, operand):
                return ("not " if operator == "not" else operator) + show(operand, TIGHTEST)
            case nodes.Binary(_, operator, left, right):
                level = PRECEDENCE[operator]
                text = f"{show(left, level)} {operator} {show(right, level + 1)}"
                return f"({text})" if level < floor else text
            case nodes.Unwrap(_, operand):
                return show(operand, TIGHTEST) + "!"
            case nodes.Panic(_, message):
                return f"panic({show(message)})"
            case nodes.Assertion(_, condition):
                return f"assert({show(condition)})"
            case nodes.Ascription(_, inner) | nodes.Expansion(_, inner):
                return show(inner, floor)
        return f"{type(node).__name__.lower()} ..."


show = LinePrinter().show


def modifiers(clause: nodes.Clause) -> str:
    """What stands before its `def`, with a space after each word."""
    extern = "extern " + f'"{clause.symbol}" ' * (clause.symbol != clause.name) if clause.symbol else ""
    return "pure " * clause.pure + "export " * clause.is_export + extern
