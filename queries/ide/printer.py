"""Any syntax tree as source. The formatter cannot print what macros make, since it needs the text and its comments."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from textwrap import indent

from queries.syntax import nodes
from queries.syntax.printer import LinePrinter, modifiers


def _indented(text: str) -> str:
    return indent(text, "  ")


def _opened(node: nodes.Node) -> nodes.Node:
    while isinstance(node, nodes.Expansion):
        node = node.body
    return node


class SourcePrinter(LinePrinter):
    def statements(self, statements: Iterable[nodes.Node]) -> str:
        opened = (_opened(node) for node in statements if not isinstance(node, nodes.MacroSite))
        lines = [self.statements(n.statements) if isinstance(n, nodes.Block) else self.show(n) for n in opened]
        return "\n".join(lines) or "nil"

    def head(self, clause: nodes.Clause) -> str:
        call = f"{modifiers(clause)}{clause.keyword} {self.name(clause)}({self.listed(clause.parameters)})"
        return self._selector(call, clause.result) + self.where(clause.bounds)

    def where(self, bounds: Iterable[nodes.Bound]) -> str:
        """Starts with a space, unless it is empty."""
        by_variable = groupby(bounds, lambda bound: bound.variable.name)
        parts = [f"{name}: {' + '.join(self.show(bound.protocol) for bound in own)}" for name, own in by_variable]
        return f" where {', '.join(parts)}" if parts else ""

    def _parameters(self, node: nodes.StructDeclaration | nodes.ProtocolDeclaration) -> str:
        return f"({self.listed(node.parameters)})" if node.parameters else ""

    def _do(self, header: str, lines: Sequence[nodes.Node]) -> str:
        return (self._block(f"{header} do", *lines) if lines else f"{header} do") + "\nend"

    def name(self, node: nodes.Name | nodes.Bind | nodes.Pin | nodes.Clause) -> str:
        return node.name

    def _block(self, opening: str, *statements: nodes.Node) -> str:
        return f"{opening}\n{_indented(self.statements(statements))}"

    def _selector(self, text: str, annotation: nodes.Node | None, guard: nodes.Node | None = None) -> str:
        text += f" :: {self.show(annotation)}" if annotation else ""
        return text + (f" if {self.show(guard)}" if guard else "")

    def show(self, node: nodes.Node, floor: int = 0) -> str:
        return self._pattern(node) or self._declaration(node) or self._form(node) or super().show(node, floor)

    def _pattern(self, node: nodes.Node) -> str:
        match node:
            case nodes.Name() | nodes.Bind():
                return self.name(node)
            case nodes.Pin():
                return f"^{self.name(node)}"
            case nodes.Wildcard() | nodes.Invalid():
                return "_"
            case nodes.TuplePattern(_, elements):
                return f"{{{self.listed(elements)}}}"
            case nodes.ListPattern(_, elements, rest):
                shown = ", ".join(map(self._pattern_in_list, elements))
                return f"[{shown}{' | ' + self._pattern_in_list(rest) if rest else ''}]"
            case nodes.TypedPattern(_, pattern, annotation):
                return self._selector(self._pattern_term(pattern), annotation)
            case nodes.BothPattern(_, left, right):
                return f"{self._pattern_term(left)} = {self._pattern_term(right)}"
            case nodes.PrefixPattern(_, prefix, rest):
                return f"{self.show(prefix)} <> {self._pattern_term(rest)}"
            case nodes.MapPattern(_, entries):
                return "%{" + ", ".join(f"{self.show(key)} => {self.show(value)}" for key, value in entries) + "}"
            case nodes.StructPattern(_, module, fields):
                return f"%{self.show(module)}{{{self.listed(fields)}}}"
            case nodes.FieldPattern(_, name, held):
                return f"{name}: {self.show(held)}"
            case nodes.Parameter(_, pattern, annotation, default):
                return self._selector(self.show(pattern), annotation) + (
                    f" \\\\ {self.show(default)}" if default else ""
                )
        return ""

    def _pattern_term(self, node: nodes.Node) -> str:
        return f"({self.show(node)})" if isinstance(node, nodes.TypedPattern | nodes.BothPattern) else self.show(node)

    def _pattern_in_list(self, node: nodes.Node) -> str:
        return self._pattern_term(node) if isinstance(node, nodes.TypedPattern) else self.show(node)

    def _declaration(self, node: nodes.Node) -> str:
        match node:
            case nodes.TypeDeclaration(_, name, _, parameters, body, opaque):
                applied = f"{name}({', '.join(parameters)})" if parameters else name
                return f"{'opaque' if opaque else 'type'} {applied} = {self.show(body)}"
            case nodes.StructDeclaration(_, fields):
                return self._do(f"defstruct{self._parameters(node)}", fields)
            case nodes.Bound(_, variable, protocol):
                return f"{self.show(variable)}: {self.show(protocol)}"
            case nodes.ProtocolDeclaration():  # The protocol's name is in the item's, as in `defmodule Shape#1`.
                name = node.item.partition(" ")[2].rpartition("#")[0]
                return f"defprotocol {name}{self._parameters(node)}{self.where(node.bounds)}"
            case nodes.Implementation(_, protocol, target, bounds, members):
                header = f"defimpl {self.show(protocol)}{f', for: {self.show(target)}' if target else ''}"
                header += self.where(bounds)
                return self._do(header, members.statements) if members else header
            case nodes.FieldDeclaration(_, name, held, default):
                return self._selector(name, held) + (f" = {self.show(default)}" if default else "")
        return ""

    def _form(self, node: nodes.Node) -> str:
        show, block = self.show, self._block
        match node:
            case nodes.Block(_, (only,)) if isinstance(only, nodes.Expr):
                return f"({show(only)})" if isinstance(_opened(only), nodes.Binary | nodes.Call) else show(only)
            case nodes.Block():  # Statements in the place of a value, for which Zap has no syntax of its own.
                return f"cond do\n{_indented(block('true ->', node))}\nend"
            case nodes.If(_, condition, then, otherwise):
                rest = block("\nelse", otherwise) if otherwise else ""
                return block(f"if {show(condition)} do", then) + f"{rest}\nend"
            case nodes.Case(_, subject, arms):
                return block(f"case {show(subject)} do", *arms) + "\nend"
            case nodes.Cond(_, tests):
                return block("cond do", *tests) + "\nend"
            case nodes.With(_, steps, body, failures):
                rest = block("\nelse", *failures) if failures else ""
                return block(f"with {self.listed(steps)} do", body) + f"{rest}\nend"
            case nodes.Arm(_, pattern, annotation, guard, body):
                return block(f"{self._selector(show(pattern), annotation, guard)} ->", body)
            case nodes.CondArm(_, condition, body):
                return block(f"{show(condition)} ->", body)
            case nodes.Assign(_, pattern, annotation, value):
                return f"{self._selector(show(pattern), annotation)} = {show(value)}"
            case nodes.Step(_, pattern, annotation, value, guard):
                return f"{self._selector(show(pattern), annotation, guard)} <- {show(value)}"
            case nodes.For(_, items, body):
                return block(f"for {self.listed(items)} do", body) + "\nend"
            case nodes.Lambda(_, (only,)):
                return f"fn {show(only)}\nend"
            case nodes.Lambda(_, clauses):
                return block("fn", *clauses) + "\nend"
            case nodes.LambdaClause(_, parameters, guard, body):
                return block(f"{self._selector(self.listed(parameters), None, guard)} ->".lstrip(), body)
            case nodes.ConstantDeclaration(_, name, _, annotation, value):
                return f"{self._selector(f'@{name}', annotation)}{' =' if annotation else ''} {show(value)}"
            case nodes.MacroCall(_, nodes.Call(_, nodes.QualifiedName(_, module), arguments), _, "use"):
                return f"use {self.listed((module, *arguments))}"
            case nodes.MacroCall(_, call, _, "derive"):
                return f"derive {self.listed(m.module for m in call.arguments if isinstance(m, nodes.QualifiedName))}"
            case nodes.MacroCall(_, call):
                return show(call)
            case nodes.Clause() if node.symbol or not node.has_body:
                return self.head(node)
            case nodes.Clause():
                return block(f"{self._selector(self.head(node), None, node.guard)} do", node.body) + "\nend"
            case nodes.Quote(_, body):
                return block("quote do", body) + "\nend"
            case nodes.Alias(_, modules):
                return "\n".join(f"alias {show(module)}, as: {short}" for module, short in modules)
            case nodes.Import(_, modules, kind, entries):
                option = f", {kind}: [{self.listed(entries)}]" if kind else ""
                return "\n".join(f"import {show(module)}{option}" for module in modules)
            case nodes.ImportEntry(_, name, arity):
                return f"type: {name}" if arity is None else f"{name}: {arity}"
        return ""


printer = SourcePrinter()
