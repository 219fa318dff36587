"""Formatting what is made of lines: block forms, statements, declarations and whole files."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from queries.places import span_end
from queries.syntax import nodes as n
from queries.syntax.format.documents import WIDTH, Break, Document, Group, Indent, render
from queries.syntax.format.source import Source, piped_subject
from queries.syntax.format.terms import TermFormatter, ends_in_block, suffixed
from queries.syntax.parser import Parsed
from queries.syntax.printer import modifiers

_Declaration = n.Module | n.Item


class Formatter(TermFormatter):
    def __init__(self, source: Source, parsed: Parsed) -> None:
        super().__init__(source)
        self._parsed = parsed
        self._members = defaultdict[str, list[n.Item]](list)  # By the item of their `defimpl`.
        self._next_token = 0  # Where the token after the last item starts.

    def file(self) -> Document:
        declarations: list[_Declaration] = []
        for module in self._parsed.modules:
            declarations += [module] if module.name else self._without_members(module.items)
        declarations.sort(key=lambda each: self._parsed.offsets[each.item])
        return [self._declarations(declarations), self.source.last_comments(len(self.source.text))]

    def _without_members(self, items: Sequence[n.Item]) -> list[n.Item]:
        """Sets the clauses of each `defimpl` aside, for it to print."""
        others: list[n.Item] = []
        for item in items:
            (self._members[item.owner] if isinstance(item, n.Clause) and item.owner else others).append(item)
        return others

    def _declarations(self, declarations: Sequence[_Declaration]) -> Document:
        """A blank line sets off each declaration that has a block; the others keep their grouping."""
        source = self.source
        parts: list[Document] = []
        previous_has_block = False
        for declaration in declarations:
            source.base = self._parsed.offsets[declaration.item]
            has_block = _has_block(declaration)
            blank = (has_block or previous_has_block or None) if parts else False
            parts += source.new_line(source.base, blank), self._item(declaration)
            previous_has_block = has_block
        return parts

    def _item(self, item: _Declaration) -> Document:
        source = self.source
        if isinstance(item, n.Implementation):
            return self._enclose(self._implementation_header(item), source.end(item), self._members[item.item])
        if not isinstance(item, n.Module):
            self._next_token = source.next_token(source.end(item))
            return self.show(item)
        items = self._without_members(item.items)
        if not items or not isinstance(protocol := items[0], n.ProtocolDeclaration):
            return self._enclose(f"defmodule {item.name}", source.base + span_end(item.name_span), items)
        header = [f"defprotocol {item.name}", self._type_parameters(protocol), self._bounds(protocol.bounds)]
        return self._enclose(header, source.end(protocol), items[1:])

    def _enclose(self, header: Document, header_end: int, items: Sequence[n.Item]) -> Document:
        source = self.source
        self._next_token = source.next_token(header_end, skip=1)
        body = Indent(self._declarations(items), source.last_comments(self._next_token))
        self._next_token = source.next_token(self._next_token, skip=1)
        return [header, " do", body, Break.HARD, "end"]

    def _implementation_header(self, node: n.Implementation) -> Document:
        protocol = self.show(node.protocol)
        target: Document = [", for: ", Indent(self.show(node.type), by=4)] if node.type else ""
        return ["defimpl ", protocol, target, self._bounds(node.bounds)]

    def _type_parameters(self, node: n.ProtocolDeclaration | n.StructDeclaration) -> Document:
        return self.arguments(node.parameters, self.source.start(node)) if node.parameters else ""

    def _bounds(self, bounds: Sequence[n.Bound]) -> Document:
        """A `where` with no room starts a line. If that is too long as well, each variable has a line."""
        if not bounds:
            return ""
        source = self.source
        opening = source.gap(source.start(bounds[0]), Break.SPACE)
        parts: list[Document] = []
        for variable, own in groupby(bounds, lambda bound: bound.variable):
            if parts:
                parts += ",", source.gap(source.start(variable), Break.SPACE)
            for index, bound in enumerate(own):
                parts += " + " if index else f"{variable.name}: ", self.show(bound.protocol)
        return Group(Indent(opening, "where ", Group(Indent(parts, by=len("where "))), by=4))

    def _lines(self, lines: Sequence[n.Node], end: int) -> Document:
        """`end` is where the last of them ends."""
        source = self.source
        parts: list[Document] = []
        for line in lines:
            parts += source.new_line(source.start(line), None if parts else False), self.show(line)
        return Indent(parts, source.last_comments(source.next_token(end)))

    def _block(self, block: n.Block) -> Document:
        return self._lines(block.statements, self.source.end(block))

    def _do(self, lines: Sequence[n.Node], owner: n.Node) -> Document:
        return [" do", self._lines(lines, self.source.end(owner) - len("end")), Break.HARD, "end"]

    def _head(self, node: n.Node) -> Document:
        """A header is indented past its body. A call with a `do` block gets parentheses, or it would be the body."""
        return Indent(self.parenthesized(node) if _has_bare_block(node) else self.show(node))

    def _condition(self, node: n.Node) -> Document:
        """In a guard or the head of a `cond`, a bare `fn` would be a name."""
        return self.parenthesized(node) if _has_bare_lambda(node) else self.show(node)

    def _guard(self, guard: n.Node | None, keyword: str = " if ") -> Document:
        if guard is None:
            return ""
        return [keyword, Indent(self.parenthesized(guard)) if _has_bare_lambda(guard) else self._head(guard)]

    def _step_guard(self, guard: n.Node | None) -> Document:
        """A bare `do` would hide the `<-` from the parser, and a variable called `for` would claim it."""
        for part in _bare_parts(guard) if guard else ():
            has_do = isinstance(part, n.If | n.Case | n.Cond | n.With | n.For | n.Quote)
            if guard and (has_do or (isinstance(part, n.Name) and part.name == "for")):
                return [" if ", self.parenthesized(guard)]
        return self._guard(guard)

    def _lambda_head(self, clause: n.LambdaClause) -> Document:
        parts: list[Document] = [[", " if at else "", self.show(each)] for at, each in enumerate(clause.parameters)]
        if clause.guard:
            parts.append(self._guard(clause.guard, " if " if parts else "if "))
        return [parts, " ->" if parts else "->"]

    def anonymous_function(self, node: n.Lambda) -> tuple[Document, Document]:
        """One that was written on one line stays there while it has room."""
        source = self.source
        if len(node.clauses) > 1:
            return "fn", [self._lines(node.clauses, source.end(node.clauses[-1])), Break.HARD, "end"]
        head: Document = ["fn ", self._lambda_head(node.clauses[0])]
        body = node.clauses[0].body
        only = body.statements[0] if len(body.statements) == 1 else None
        has_lines = source.starts_line(source.start(body)) or source.has_comment(source.end(node))
        if has_lines or not isinstance(only, n.Expr):
            return head, [self._block(body), Break.HARD, "end"]
        return head, Group(Indent(Break.SPACE, self.show(only)), Break.SPACE, "end")

    def _value(self, operator: str, value: n.Node) -> Document:
        """A pipeline or a union that needs several lines starts on a new one, so that its parts line up."""
        source = self.source
        stacked = piped_subject(value) or isinstance(value, n.UnionType)
        if not stacked and not source.has_comment(source.start(value)):
            return [f" {operator} ", self.show(value)]
        gap = source.gap(source.start(value), Break.SPACE)
        if isinstance(value, n.UnionType):
            return Group(f" {operator}", Indent(gap, self.members(value)))
        return Group(f" {operator}", Indent(gap, self.pipeline(value) if stacked else self.show(value)))

    def block_form(self, node: n.Node) -> Document:
        match node:
            case n.Block():
                return [" do", self._block(node), Break.HARD, "end"]
            case n.If():
                parts: list[Document] = ["if ", self._head(node.condition), " do", self._block(node.then)]
                if node.otherwise:
                    parts += Break.HARD, "else", self._block(node.otherwise)
                return [parts, Break.HARD, "end"]
            case n.Case():
                return ["case ", self._head(node.subject), self._do(node.arms, node)]
            case n.Cond():
                return ["cond", self._do(node.arms, node)]
            case n.Arm():
                head = self.annotated(node.pattern, node.annotation)
                return [head, self._guard(node.guard), " ->", self._block(node.body)]
            case n.CondArm():
                return [Indent(self._condition(node.condition)), " ->", self._block(node.body)]
            case n.With():
                return self._with(node)
            case n.For():
                items = Group(Indent(self._steps(node.items, Break.SPACE), by=len("for ")))
                return ["for ", items, self.block_form(node.body)]
            case n.LambdaClause():
                return [self._lambda_head(node), self._block(node.body)]
            case n.Quote():
                with self.quoting(True):
                    return ["quote", self.block_form(node.body)]
            case n.Assign(pattern=n.ConstantName(), annotation=n.Node() as annotation):  # Bare, it would define one.
                return [self.parenthesized(node.pattern), " :: ", self.show(annotation), self._value("=", node.value)]
            case n.Assign():
                return [self.annotated(node.pattern, node.annotation), self._value("=", node.value)]
        return self._declaration(node)

    def _steps(self, items: Sequence[n.Node], separator: Break) -> Document:
        steps: list[Document] = []
        for step in items:
            if steps:
                steps += ",", self.source.gap(self.source.start(step), separator)
            if isinstance(step, n.Assign | n.Step):
                steps.append(self.annotated(step.pattern, step.annotation))
                steps.append(" = " if isinstance(step, n.Assign) else [self._step_guard(step.guard), " <- "])
                steps.append(self.parenthesized(step.value) if _has_bare_block(step.value) else self.show(step.value))
            else:
                steps.append(self._head(step))
        return steps

    def _with(self, node: n.With) -> Document:
        steps = self._steps(node.steps, Break.HARD)
        parts: list[Document] = ["with ", Indent(steps, by=len("with ")), " do", self._block(node.body)]
        if node.arms:
            parts += Break.HARD, "else", self._lines(node.arms, self.source.end(node) - len("end"))
        return [parts, Break.HARD, "end"]

    def _declaration(self, node: n.Node) -> Document:
        source = self.source
        match node:
            case n.Clause():
                opening = f"{modifiers(node)}{node.keyword} {node.name}"
                header: Document = [opening, self.arguments(node.parameters, source.start(node))]
                result = self._result(node.result) if node.result else ""
                header = [header, result, self._bounds(node.bounds), self._guard(node.guard)]
                return [header, self.block_form(node.body)] if _has_block(node) else header
            case n.Implementation(members=n.Block(statements=members)):
                return [self._implementation_header(node), self._do(members, node)]
            case n.ConstantDeclaration(annotation=None):
                value = self.show(node.value)
                return [f"@{node.name} ", Indent(value) if piped_subject(node.value) else value]
            case n.ConstantDeclaration(annotation=n.Node() as annotation):
                return [f"@{node.name} :: ", Indent(self.show(annotation)), self._value("=", node.value)]
            case n.MacroCall(call=n.Call(callee=n.QualifiedName(module=used)), keyword="use"):
                return self._keyword_call("use", (used, *node.call.arguments))
            case n.MacroCall(keyword="derive"):
                macros = (macro for macro in node.call.arguments if isinstance(macro, n.QualifiedName))
                return self._keyword_call("derive", [macro.module for macro in macros])
            case n.TypeDeclaration():
                parameters = f"({', '.join(node.parameters)})" if node.parameters else ""
                return [f"{'opaque' if node.opaque else 'type'} {node.name}{parameters}", self._value("=", node.body)]
            case n.StructDeclaration():
                return ["defstruct", self._type_parameters(node), self._do(node.fields, node)]
            case n.FieldDeclaration():
                field: Document = [f"{node.name} :: ", Indent(self.show(node.type))]
                return [field, self._value("=", node.default) if node.default else ""]
            case n.Alias():
                module, short = node.modules[0]
                renamed = "" if short == module.name.rpartition(".")[2] else f", as: {short}"
                return ["alias ", self._module_path([module for module, _ in node.modules]), renamed]
            case n.Import():
                path = self._module_path(node.modules)
                if not node.filter:
                    return ["import ", path]
                entries = self.bracket("[", node.entries, "]", source.end(node.modules[-1]))
                return ["import ", path, f", {node.filter}: ", entries]
        assert isinstance(node, n.MacroCall), node
        return self.show(node.call)

    def _keyword_call(self, keyword: str, arguments: Sequence[n.Node]) -> Document:
        source = self.source
        parts = [self.show(arguments[0])]
        for argument in arguments[1:]:
            parts += ",", Group(source.gap(source.start(argument), Break.SPACE)), self.show(argument)
        return [f"{keyword} ", Indent(parts)]

    def _result(self, result: n.Node) -> Document:
        """A result of modest length stays whole, so that a long header breaks at its parameters."""
        shown = Indent(self.show(result), by=4)
        text = "" if shown.broken else render(shown)
        return [" :: ", text if 0 < len(text) <= WIDTH * 2 // 3 else shown]

    def _module_path(self, modules: Sequence[n.ModuleName]) -> str:
        if len(modules) == 1:
            return modules[0].name
        tails = ["".join(self.source.spelling(module).split()) for module in modules]
        return f"{modules[0].name.removesuffix(tails[0])}{{{', '.join(tails)}}}"


def _has_block(declaration: _Declaration) -> bool:
    if isinstance(declaration, n.Clause):
        return declaration.has_body and not declaration.symbol
    return isinstance(declaration, n.Module | n.Implementation | n.StructDeclaration)


def _bare_parts(node: n.Node) -> Iterator[n.Node]:
    """The node, and those of its parts that are outside all brackets and blocks."""
    pending: list[n.Node | None] = [node]
    for part in pending:
        match part:
            case None:
                continue
            case n.Binary():
                pending += part.left, part.right
            case n.Range():
                pending += part.first, part.last, part.step
            case n.Unary(operand=inner) | n.Capture(body=inner):
                pending.append(inner)
            case _:
                pending += suffixed(part), piped_subject(part) if isinstance(part, n.Call | n.ProtocolValue) else None
        yield part


def _has_bare_block(node: n.Node) -> bool:
    return any(map(ends_in_block, _bare_parts(node)))


def _has_bare_lambda(node: n.Node) -> bool:
    return any(isinstance(part, n.Lambda) for part in _bare_parts(node))
