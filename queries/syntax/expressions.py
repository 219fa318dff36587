"""Parsing operators, calls, and the expressions that have no block."""

import re
from abc import abstractmethod
from typing import Final

from msgspec.structs import replace

from queries.places import span_end, span_start
from queries.syntax import nodes
from queries.syntax.cursor import ParseError
from queries.syntax.elixir_hints import capitalised_value_hint
from queries.syntax.patterns import PatternParser

_LOOSEST_FIRST: Final = (
    ("or", "||"),
    ("and",),
    ("==", "!=", "<", "<=", ">", ">=", "in", "not in"),
    ("|>",),
    ("..",),
    ("+", "-", "<>", "++"),
    ("*", "/", "rem"),
)
PRECEDENCE: Final = {operator: level for level, row in enumerate(_LOOSEST_FIRST, 1) for operator in row}
_LEVELS: Final = PRECEDENCE | {"not": PRECEDENCE["not in"]}  # By an operator's first token.
MAX_CHAIN: Final = 10_000
MAX_ARITY: Final = 255
INTRINSICS: Final = ("compile_error", "size_of", "type_name", "unreachable")
NO_BRACKET: Final = -2
_INTERPOLATION: Final = re.compile(r"(?:[^\\[]|\\.|\[[^]]*\])*?#\{[A-Za-z_@]")


class ExpressionParser(PatternParser):
    head = NO_BRACKET  # The open bracket of the header being parsed: a `do` at that level belongs to the header.
    no_return = ""  # What is being parsed, if a `?` cannot return from it.
    placeholders: set[int] | None = None  # The numbers that the `&` being parsed has used.

    @abstractmethod
    def do_block(self, header: int) -> nodes.Block: ...

    @abstractmethod
    def block_form(self, first: int) -> nodes.Expr | None:
        """The form that the word at this token opens, if it opens one."""

    def expression_in(self, place: str) -> nodes.Expr:
        """An expression that `?` cannot leave."""
        outer, self.no_return = self.no_return, place
        value = self.expression()
        self.no_return = outer
        return value

    def expression(self, floor: int = 0) -> nodes.Expr:
        first, length = self.at, 0
        left = self._unary() if self.kind in ("-", "not") else self._postfix()
        while length <= MAX_CHAIN:
            length += 1
            operator = self.texts[self.at] if self.kind == "name" else self.kind
            level = _LEVELS.get(operator, 0)
            if level <= floor or not (operator == "|>" or self.continues()):
                return left
            if operator == "|>" and 0 <= self.firsts[self.at] < self.indent:
                return left
            if operator == "not":
                if self.texts[self.at + 1] != "in":
                    return left
                operator = "not in"
                self.advance()
            self.advance()
            if operator == "..":
                left = self._range(first, left)
                continue
            stage, right = self.at, self.expression(level)
            if operator == "|>" and _is_no_stage(right):
                hint = "To compute with the result, put the pipeline in parentheses: `(x |> f()) + 1`."
                self.fail("A function or a call must follow `|>`.", hint, stage)
            if operator == "|>":
                left = self._pipe(left, right)
            else:
                left = nodes.Binary(self.span(first), operator, left, right)
        self.fail(f"This chains more than {MAX_CHAIN:,} operators.", "Name some of its parts.", code="limit")

    def _pipe(self, value: nodes.Expr, stage: nodes.Expr) -> nodes.Expr:
        """The call has the span of its stage, so that errors and panics point at the right line of a pipeline."""
        if isinstance(stage, nodes.Call):
            return _call(stage.span, stage.callee, (value, *stage.arguments), True)
        if isinstance(stage, nodes.Unwrap | nodes.Try):
            return type(stage)(stage.span, self._pipe(value, stage.operand))
        if isinstance(stage, nodes.ProtocolValue):
            if self.mistakes and self.mistakes[-1].start == self.base + span_start(stage.span):
                self.mistakes.pop()
                return replace(stage, value=value)
            self._report_protocol_arguments(stage.protocol, 2)
            return nodes.Invalid(stage.span)
        return stage if isinstance(stage, nodes.Invalid) else _call(stage.span, stage, (value,), True)

    def _range(self, first: int, start: nodes.Expr) -> nodes.Range:
        last, step = self.expression(PRECEDENCE[".."]), None
        if self.accept("//"):
            if self.kind in ("do", ",", ")", "]", "}", ">>", "eof") or 0 <= self.firsts[self.at] <= self.indent:
                self.fail("A step must follow `//`.", "Write `1..10//2`, or `1..10` for a step of 1.", self.at - 1)
            step = self.expression(PRECEDENCE[".."])
        if self.kind == ".." and self.continues():
            self.fail("A range has only two ends.", "A step follows `//`, as in `1..10//2`.")
        return nodes.Range(self.span(first), start, last, step)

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
        if self.kind not in ("(", ".", "!", "[", "question"):
            return value
        for _ in range(MAX_CHAIN + 1):
            if self.firsts[self.at] >= 0:
                return value
            if self.kind == "(":
                arguments = self.bracketed(self.expression, ")")
                has_block = self.kind == "do" or (
                    self.opener < 0 and self.kind == "," and self.is_key("do", self.at + 1)
                )
                if has_block and self.head != self.opener and self.firsts[self.at] < 0:
                    arguments += (self.do_block(first),)
                value = _call(self.span(first), value, arguments, False)
            elif self.kind == ".":
                self.advance()
                if self.kind == "(":
                    self.fail("A function value is called without a dot.", "Write `f(x)`, not `f.(x)`.", self.at - 1)
                if self.kind == "int":
                    position = self._position()
                    value = nodes.TupleField(self.span(first), value, position)
                    continue
                if self.in_quote and self.texts[self.at] == "unquote" and self.at_unquote():
                    unquoted = self.unquote()
                    value = nodes.UnquotedField(self.span(first), value, unquoted)
                    continue
                name = self.word("a field's name")
                value = nodes.Field(self.span(first), value, name.rstrip("!"))
                if name.endswith("!"):
                    value = nodes.Unwrap(value.span, value)
            elif self.kind == "!":
                self.advance()
                value = nodes.Unwrap(self.span(first), value)
            elif self.kind == "[" and self.touches(self.at):
                outer, key = self.open_bracket(), self.expression()
                self.close_bracket("]", outer)
                value = nodes.Index(self.span(first), value, key)
            elif self.kind == "question" and self.touches(self.at) and self.kinds[self.at - 1] in (")", "]"):
                value = self._try(first, value)
            else:
                return value
        self.fail(f"This chains more than {MAX_CHAIN:,} calls and fields.", "Name some of its parts.", code="limit")

    def _position(self) -> int:
        text = self.texts[self.at]
        if not text.isdecimal() or len(text) > 9 or text != str(int(text)):
            self.fail(f"`{text}` is not a position in a tuple.", "They count from 0: `pair.0`, `pair.1`.")
        return int(self.advance())

    def _try(self, first: int, operand: nodes.Expr) -> nodes.Expr:
        self.advance()
        if not self.no_return:
            return nodes.Try(self.span(first), operand)
        hint = "Write a `fn`, which `?` can leave." if self.no_return == "a `&`" else "Use `case`, or `!` to panic."
        self.report(f"`?` cannot return from {self.no_return}.", hint, self.at - 1)
        return nodes.Invalid(self.span(first))

    def _primary(self) -> nodes.Expr:
        first, kind = self.at, self.kind
        if kind == "name":
            text = self.texts[first]
            if text in _FORM_WORDS and (found := self._word_form(first, text)):
                return found
            self.advance()
            return nodes.Name(self.span(first), text)
        if kind == "int":
            return self.literal("an expression")
        if kind == "quote":
            return self.string()
        if kind == "upper":
            return self._qualified_name(first)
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
        return (form(self, first) if form else self.block_form(first)) or self.literal("an expression")

    def _word_form(self, first: int, word: str) -> nodes.Expr | None:
        if word == nodes.OWN_MODULE:
            is_module = self.kinds[first + 1] == "." and not self.binds_own_module
            return self._qualified_name(first) if is_module else None
        if word.startswith("unquote"):
            return self.unquote() if self.kinds[first + 1] == "(" else None
        return self.block_form(first)

    def _protocol_value(self, first: int, protocol: nodes.ModuleName) -> nodes.Expr:
        """`Shape()` is a mistake, which `_pipe` takes back if a value is piped in."""
        arguments, span = self.bracketed(self.expression, ")"), self.span(first)
        if len(arguments) == 1:
            return nodes.ProtocolValue(span, protocol, arguments[0])
        self._report_protocol_arguments(protocol, len(arguments))
        return nodes.Invalid(span) if arguments else nodes.ProtocolValue(span, protocol, nodes.Invalid(span))

    def _report_protocol_arguments(self, protocol: nodes.ModuleName, count: int) -> None:
        name, start, end = protocol.name, self.base + span_start(protocol.span), self.base + span_end(protocol.span)
        hint = f"`{name}(x)` makes a value of a protocol. A struct is built as `%{name}{{field: value}}`."
        self.mistakes.append(ParseError("syntax", f"`{name}(...)` takes one value, not {count}.", start, end, hint))

    def _qualified_name(self, first: int) -> nodes.Expr:
        module = self.module_name()
        if not self.accept("."):
            if self.opens_arguments(self.at):
                return self._protocol_value(first, module)
            self.fail(f"`{module.name}` is not a value.", capitalised_value_hint(module.name, self.kind), first)
        name = self.word("a function's name")
        return nodes.QualifiedName(self.span(first), module, name)

    def _capture(self, first: int) -> nodes.Expr:
        self.nest()
        self.advance()
        if self.kind in _LEVELS and self.kinds[self.at + 1] == "/":
            self.fail("An operator is not a function.", f"Write `&(&1 {self.kind} &2)`.")
        outer, used, reported = self.placeholders, set[int](), len(self.mistakes)
        self.placeholders = used
        body = self.expression_in("a `&`")
        self.placeholders = outer
        self.depth -= 1
        span, missing = self.span(first), min(set(range(1, len(used) + 2)) - used)
        if outer is not None:
            self.report("A `&` cannot be inside another.", "Write one of them as `fn x -> ... end`.", first)
        elif len(self.mistakes) > reported:
            pass  # What it uses is not known.
        elif not used:
            if reference := _function_reference(span, body):
                return reference
            hint = "Use `&1` in it, name a function as in `&double/1`, or write `fn -> ... end`."
            self.report("This `&` has no parameter.", hint, first)
        elif missing < max(used):
            hint = "To ignore a parameter, write a `fn` and call it `_`."
            self.report(f"This `&` uses `&{max(used)}`, but not `&{missing}`.", hint, first)
        else:
            return nodes.Capture(span, body, len(used))
        return nodes.Invalid(span)

    def _placeholder(self, first: int) -> nodes.Expr:
        text = self.advance()
        if not text[1:].isdecimal() or len(text) > 4 or text[1] == "0" or int(text[1:]) > MAX_ARITY:
            self.report(f"`{text}` is not a parameter.", f"They count from `&1` to `&{MAX_ARITY}`.", first)
        elif self.placeholders is None:
            hint = f"Start the function with a `&` of its own, as in `&({text} + 1)`. It ends at a comma or a bracket."
            self.report(f"`{text}` is outside any `&`.", hint, first)
        else:
            self.placeholders.add(int(text[1:]))
            return nodes.CaptureParameter(self.span(first), int(text[1:]))
        return nodes.Invalid(self.span(first))

    def _struct(self, first: int) -> nodes.Expr:
        module, outer, base = self.struct_name(), self.open_bracket(), None
        fields: tuple[nodes.FieldValue, ...] = ()
        if self.kind != "}" and self.kinds[self.at + 1] != ":":
            base = self.expression()
            if self.in_quote and isinstance(base, nodes.Unquote) and base.splicing and self.kind in (",", "}"):
                fields, base = (nodes.FieldValue(base.span, "", base),), None
                self.accept(",")
            else:
                self.expect("|", "`|`, or a field as `name: value`,")
        fields += self.separated(self._field_value, "}")
        self.close_bracket("}", outer)
        return nodes.Struct(self.span(first), module, fields, base)

    def _field_value(self) -> nodes.FieldValue:
        if self.in_quote and self.texts[self.at] == "unquote_splicing" and self.at_unquote():
            pairs = self.unquote()
            return nodes.FieldValue(pairs.span, "", pairs)
        first, name, value = self.at, self.key(), self.expression()
        return nodes.FieldValue(self.span(first), name, value)

    def _bytes(self, first: int) -> nodes.Expr:
        segments = self.segments(self.expression)
        return nodes.Bytes(self.span(first), segments)

    def _regex(self, first: int) -> nodes.Expr:
        source, _, flags = self.advance().removeprefix("~r/").rpartition("/")
        if flags not in ("", "i"):
            hint = "Others go inside it, as in `~r/(?s)a.b/`. A `/` in a regex is written `\\/`."
            self.report(f"The only flag after a regex is `i`, but this has `{flags}`.", hint, first)
        elif _INTERPOLATION.match(source):
            hint = "Pass a string to `Regex.compile`. To match the characters themselves, write `#\\{`."
            self.report("A regex literal is a constant, so it cannot hold `#{...}`.", hint, first)
        else:
            return nodes.Regex(self.span(first), source, flags)
        return nodes.Invalid(self.span(first))

    def _intrinsic(self, first: int) -> nodes.Expr:
        if self.kinds[first + 1 : first + 3] != ["name", "("]:
            return self.constant_name()
        if 0 <= self.firsts[first + 2] <= self.indent and self.texts[first + 1] not in INTRINSICS:
            return self.constant_name()  # The parenthesis starts the next statement.
        self.advance()
        name = self.advance()
        if name == "size_of":
            outer, measured = self.open_bracket(), self.type()
            self.close_bracket(")", outer)
            return nodes.SizeOf(self.span(first), measured)
        arguments = self.bracketed(self.expression, ")")
        return nodes.Intrinsic(self.span(first), name, arguments)


def _function_reference(span: int, body: nodes.Expr) -> nodes.FunctionReference | None:
    """`name/2` reads as a division, and the `!` of `name!/2` as an unwrap."""
    match body:
        case nodes.Binary(_, "/", function, nodes.Integer(_, digits)) if 0 <= int(digits) <= MAX_ARITY:
            if isinstance(function, nodes.Unwrap) and isinstance(
                name := function.operand, nodes.Name | nodes.QualifiedName
            ):
                function = replace(name, span=function.span, name=f"{name.name}!")
            if isinstance(function, nodes.Name | nodes.QualifiedName):
                return nodes.FunctionReference(span, function, int(digits))
    return None


def _is_no_stage(node: nodes.Expr) -> bool:
    """In `x |> f()?.name`, the field would be called with `x`, which nobody means."""
    if isinstance(node, nodes.Field | nodes.TupleField | nodes.Index):
        return isinstance(node.subject, nodes.Try)
    return isinstance(node, nodes.Binary | nodes.Range | nodes.Literal)


def _call(span: int, callee: nodes.Expr, arguments: tuple[nodes.Expr, ...], piped: bool) -> nodes.Expr:
    if isinstance(callee, nodes.Name):
        if callee.name == "panic" and len(arguments) == 1:
            return nodes.Panic(span, arguments[0])
        if callee.name == "rem" and len(arguments) == 2:
            return nodes.Binary(span, "rem", *arguments)
    return nodes.Call(span, callee, arguments, piped)


_FORMS: Final = {
    "%": ExpressionParser._struct,
    "@": ExpressionParser._intrinsic,
    "<<": ExpressionParser._bytes,
    "regex": ExpressionParser._regex,
    "&": ExpressionParser._capture,
    "placeholder": ExpressionParser._placeholder,
}
_FORM_WORDS: Final = frozenset({"fn", "for", "quote", "unquote", "unquote_splicing", nodes.OWN_MODULE})
