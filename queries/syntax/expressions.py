"""Parsing expressions."""

from abc import abstractmethod
from typing import Final

from queries.syntax import nodes
from queries.syntax.cursor import CLAUSE_FORM
from queries.syntax.elixir_hints import capitalised_value_hint
from queries.syntax.patterns import PatternParser

PRECEDENCE: Final = {"or": 1, "and": 2, "|>": 4, "+": 5, "-": 5, "<>": 5, "*": 6, "/": 6, "rem": 6} | dict.fromkeys(
    ("==", "!=", "<", "<=", ">", ">="), 3
)
MAX_CHAIN: Final = 10_000
_OPENERS: Final = ("(", "[", "{", "%{", "#{")


class ExpressionParser(PatternParser):
    head = -2  # The open bracket of the header being parsed: a `do` at that level belongs to the header.

    @abstractmethod
    def statement(self) -> nodes.Statement: ...

    def block(self, header: int, form: str | None = None) -> nodes.Block:
        first, head, self.head = self.at, self.head, -2
        statements = self.lines(header, self.statement, form) if form else self.lines(header, self.statement)
        self.head = head
        return nodes.Block(self.span(first), statements)

    def do_block(self, header: int) -> nodes.Block:
        self.expect("do")
        block = self.block(header)
        self.closes("end", header)
        return block

    def head_expression(self) -> nodes.Expr:
        head, self.head = self.head, self.opener
        self.nest()
        value = self.expression()
        self.depth -= 1
        self.head = head
        return value

    def expression(self, floor: int = 0) -> nodes.Expr:
        first, length = self.at, 0
        left = self._unary() if self.kind in ("-", "not") else self._postfix()
        while length <= MAX_CHAIN:
            length += 1
            operator = "rem" if self.kind == "name" and self.texts[self.at] == "rem" else self.kind
            level = PRECEDENCE.get(operator, 0)
            if level <= floor or not (operator == "|>" or self.continues()):
                return left
            if operator == "|>" and 0 <= self.firsts[self.at] < self.indent:
                return left
            self.advance()
            stage, right = self.at, self.expression(level)
            if operator == "|>" and isinstance(right, nodes.Binary | nodes.Literal):
                hint = "To compute with the result, put the pipeline in parentheses: `(x |> f()) + 1`."
                self.fail("A function or a call must follow `|>`.", hint, stage)
            left = _pipe(left, right) if operator == "|>" else nodes.Binary(self.span(first), operator, left, right)
        self.fail(f"This chains more than {MAX_CHAIN:,} operators.", "Name some of its parts.", code="limit")

    def _unary(self) -> nodes.Expr:
        first = self.at
        if self.kind not in ("-", "not") or self.at_negative_number():
            return self._postfix()
        self.nest()
        operator, operand = self.advance(), self._unary()
        self.depth -= 1
        return nodes.Unary(self.span(first), operator, operand)

    def _postfix(self) -> nodes.Expr:
        first, value = self.at, self._primary()
        if self.kind not in ("(", ".", "!"):
            return value
        for _ in range(MAX_CHAIN + 1):
            if self.firsts[self.at] >= 0:
                return value
            if self.kind == "(":
                arguments = self.bracketed(self.expression, ")")
                if self.kind == "do" and self.head != self.opener and self.firsts[self.at] < 0:
                    arguments += (self.do_block(first),)
                value = _call(self.span(first), value, arguments, False)
            elif self.kind == ".":
                self.advance()
                if self.kind == "(":
                    self.fail("A function value is called without a dot.", "Write `f(x)`, not `f.(x)`.", self.at - 1)
                name = self.word("a field's name")
                value = nodes.Field(self.span(first), value, name.rstrip("!"))
                if name.endswith("!"):
                    value = nodes.Unwrap(value.span, value)
            elif self.kind == "!":
                self.advance()
                value = nodes.Unwrap(self.span(first), value)
            else:
                return value
        self.fail(f"This chains more than {MAX_CHAIN:,} calls and fields.", "Name some of its parts.", code="limit")

    def _primary(self) -> nodes.Expr:
        first, kind = self.at, self.kind
        if kind == "name":
            text = self.texts[first]
            if text in ("unquote", "unquote_splicing") and self.kinds[first + 1] == "(":
                return self.unquote()
            self.advance()
            if text == "quote" and self.kind == "do":
                body = self.do_block(first)
                return nodes.Quote(self.span(first), body)
            return nodes.Name(self.span(first), text)
        if kind == "int":
            return self.literal("an expression")
        if kind == "quote":
            return self.string()
        if kind == "upper":
            module = self.module_name()
            if not self.accept("."):
                self.fail(f"`{module.name}` is not a value.", capitalised_value_hint(module.name), first)
            name = self.word("a function's name")
            return nodes.QualifiedName(self.span(first), module, name)
        if kind == "(":
            return self.parenthesized()
        if kind == "{":
            elements = self.bracketed(self.expression, "}")
            return nodes.Tuple(self.span(first), elements)
        if kind == "[":
            outer = self.open_bracket()
            elements = self.separated(self.expression, "]")
            rest = self.expression() if self.accept("|") else None
            self.accept(",")
            self.close_bracket("]", outer)
            return nodes.List(self.span(first), elements, rest)
        if kind == "%{":
            entries = self.bracketed(lambda: (self.map_key(), self.expression()), "}")
            return nodes.Map(self.span(first), entries)
        form = _FORMS.get(kind)
        return form(self, first) if form else self.literal("an expression")

    def _struct(self, first: int) -> nodes.Expr:
        module, outer, base = self.struct_name(), self.open_bracket(), None
        if self.kind != "}" and self.kinds[self.at + 1] != ":":
            base = self.expression()
            self.expect("|", "`|`, or a field as `name: value`,")
        fields = self.separated(self._field_value, "}")
        self.close_bracket("}", outer)
        return nodes.Struct(self.span(first), module, fields, base)

    def _field_value(self) -> nodes.FieldValue:
        first, name, value = self.at, self.key(), self.expression()
        return nodes.FieldValue(self.span(first), name, value)

    def _intrinsic(self, first: int) -> nodes.Expr:
        if self.kinds[first + 1 : first + 3] != ["name", "("]:
            self.unexpected("an expression")
        self.advance()
        name = self.advance()
        if name == "size_of":
            outer, measured = self.open_bracket(), self.type()
            self.close_bracket(")", outer)
            return nodes.SizeOf(self.span(first), measured)
        arguments = self.bracketed(self.expression, ")")
        return nodes.Intrinsic(self.span(first), name, arguments)

    def _if(self, first: int) -> nodes.Expr:
        self.advance()
        condition = self.head_expression()
        self.expect("do")
        then = self.block(first)
        has_else = self.closes("else", first)
        if has_else and self.kind == "if" and self.firsts[self.at] < 0:
            self.fail("Zap has no `else if`.", "Use `cond`, or put the `if` on its own line inside the `else`.")
        otherwise = self.block(first) if has_else else None
        self.closes("end", first)
        return nodes.If(self.span(first), condition, then, otherwise)

    def _case(self, first: int) -> nodes.Expr:
        self.advance()
        subject = self.head_expression()
        self.expect("do")
        arms = self.lines(first, self._arm)
        self.closes("end", first)
        return nodes.Case(self.span(first), subject, arms)

    def _arm(self) -> nodes.Arm:
        first, pattern, annotation = self.at, self.pattern(), self.annotation()
        guard = self.expression() if self.accept("if") else None
        self.expect("->")
        body = self.block(first, CLAUSE_FORM)
        return nodes.Arm(self.span(first), pattern, annotation, guard, body)

    def _cond(self, first: int) -> nodes.Expr:
        self.advance()
        self.expect("do")
        arms = self.lines(first, self._cond_arm)
        self.closes("end", first)
        return nodes.Cond(self.span(first), arms)

    def _cond_arm(self) -> nodes.CondArm:
        first, condition = self.at, self.expression()
        self.expect("->")
        body = self.block(first, CLAUSE_FORM)
        return nodes.CondArm(self.span(first), condition, body)

    def _with(self, first: int) -> nodes.Expr:
        self.advance()
        head, self.head = self.head, self.opener
        if self.kind == "do":
            self.unexpected("a step such as `{:ok, x} <- f()`")
        self.nest()
        steps = self.separated(self.binding, "do")
        self.depth -= 1
        self.head = head
        self.expect("do")
        body = self.block(first)
        arms = self.lines(first, self._arm) if self.closes("else", first) else None
        self.closes("end", first)
        return nodes.With(self.span(first), steps, body, arms)

    def binding(self) -> nodes.Step | nodes.Assign | nodes.Expr:
        first = self.at
        if not self._pattern_is_next():
            return self.expression()
        pattern, annotation = self.pattern(), self.annotation()
        form = nodes.Step if self.kind == "<-" else nodes.Assign
        self.expect("<-" if form is nodes.Step else "=")
        value = self.expression()
        return form(self.span(first), pattern, annotation, value)

    def _pattern_is_next(self) -> bool:
        depth = 0
        for index in range(self.at, len(self.kinds)):
            kind = self.kinds[index]
            if kind in ("do", "with", "eof") or (
                not depth and (kind == "," or (index > self.at and self.firsts[index] >= 0))
            ):
                break
            if kind in ("=", "<-", "::"):
                return not depth
            depth += (kind in _OPENERS) - (kind in (")", "]", "}"))
        return False


def _call(span: int, callee: nodes.Expr, arguments: tuple[nodes.Expr, ...], piped: bool) -> nodes.Expr:
    if isinstance(callee, nodes.Name):
        if callee.name == "panic" and len(arguments) == 1:
            return nodes.Panic(span, arguments[0])
        if callee.name == "rem" and len(arguments) == 2:
            return nodes.Binary(span, "rem", *arguments)
    return nodes.Call(span, callee, arguments, piped)


def _pipe(value: nodes.Expr, stage: nodes.Expr) -> nodes.Expr:
    """The call has the span of its stage, so that errors and panics point at the right line of a pipeline."""
    if isinstance(stage, nodes.Unwrap):
        return nodes.Unwrap(stage.span, _pipe(value, stage.operand))
    if isinstance(stage, nodes.Call):
        return _call(stage.span, stage.callee, (value, *stage.arguments), True)
    return _call(stage.span, stage, (value,), True)


_FORMS: Final = {
    "%": ExpressionParser._struct,
    "@": ExpressionParser._intrinsic,
    "if": ExpressionParser._if,
    "case": ExpressionParser._case,
    "cond": ExpressionParser._cond,
    "with": ExpressionParser._with,
}
