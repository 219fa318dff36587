"""Parsing literals, types and patterns."""

from abc import ABC, abstractmethod

from queries.syntax import nodes
from queries.syntax.cursor import Cursor
from queries.syntax.elixir_hints import ATTRIBUTES, BOUND_FORM, CONTROL_ESCAPES, number_hint
from queries.syntax.lexer import ESCAPES, KEYWORDS
from queries.syntax.segments import Term, parse_segment

MAX_DIGITS = 400
Selector = tuple[nodes.Pattern, nodes.TypeExpr | None]


class PatternParser(Cursor, ABC):
    binds_own_module = False  # Whether this item has a variable called `__MODULE__`.
    in_quote = False  # Outside a quote, `unquote` can be the name of a type or a field.

    @abstractmethod
    def expression(self) -> nodes.Expr: ...

    def at_negative_number(self) -> bool:
        after = self.at + 1
        return self.kind == "-" and self.kinds[after] in ("int", "float") and self.starts[after] == self.ends[self.at]

    def literal(self, wanted: str) -> nodes.Literal:
        first = self.at
        sign = self.advance() if self.at_negative_number() else ""
        kind = self.kind
        if kind == "quote":
            string = self.string()
            if not isinstance(string, nodes.String):
                self.fail(f"I expected {wanted} here, which cannot hold `#{{...}}`.", token=first)
            return string
        if kind not in ("int", "float", "atom", "true", "false", "nil"):
            return self._character() if kind == "character" else self.unexpected(wanted)
        text = self.advance()
        span = self.span(first)
        if kind == "int":
            if len(text) > MAX_DIGITS:
                self.fail("This number is too large for any type.", token=first, code="literal-range")
            try:
                return nodes.Integer(span, str(int(sign + text, 0 if text[1:2] in ("x", "b", "o") else 10)))
            except ValueError:
                self.fail(f"`{text}` is not a number.", number_hint(text), first)
        if kind == "float":
            return nodes.Float(span, sign + text.replace("_", ""))
        if kind == "atom":
            return nodes.Atom(span, text[1:])
        return nodes.Nil(span) if kind == "nil" else nodes.Boolean(span, kind == "true")

    def _character(self) -> nodes.Integer:
        first, text = self.at, self.advance()[1:]
        if text.startswith("\\u{"):
            code = int(text[3:-1], 16)
        elif len(text) == 2 and text[1].isalnum():
            code = ord(ESCAPES[text[1]]) if text[1] in ESCAPES else CONTROL_ESCAPES.get(text[1], -1)
        else:
            code = -1 if text == "\\" else ord(text[-1])
        if not (0 <= code < 0xD800 or 0xE000 <= code <= 0x10FFFF):
            hint = r"Write one as `?a`, `?\n` or `?\u{e9}`. A space is `?\s`, and a backslash `?\\`."
            self.fail(f"`?{text}` is not a character.", hint, first)
        return nodes.Integer(self.span(first), str(code))

    def string(self) -> nodes.String | nodes.Interpolation:
        first = self.at
        self.advance()
        parts: list[nodes.Expr] = []
        holes = False
        while self.kind != "unquote":
            start = self.at
            if self.kind == "#{":
                holes, outer = True, self.open_bracket()
                parts.append(self.expression())
                self.close_bracket("}", outer)
                continue
            if self.kind == "error":
                self.unexpected("text")
            while self.kind in ("text", "escape"):
                self.advance()
            if self.at == start:
                self.unexpected("the end of the string")
            parts.append(nodes.String(self.span(start), "".join(self.texts[start : self.at])))
        self.advance()
        if holes:
            return nodes.Interpolation(self.span(first), tuple(parts))
        return nodes.String(self.span(first), "".join(self.texts[first + 1 : self.at - 1]))

    def module_name(self) -> nodes.ModuleName:
        first = self.at
        name = self.advance() if self.texts[first] == nodes.OWN_MODULE else self.expect("upper", "a module's name")
        while self.kind == "." and self.kinds[self.at + 1] == "upper":
            name += self.advance() + self.advance()
        return nodes.ModuleName(self.span(first), name)

    def word(self, wanted: str) -> str:
        """A name where a keyword cannot be meant, as for a field."""
        return self.advance() if self.kind in KEYWORDS or self.kind == "upper" else self.expect("name", wanted)

    def key(self) -> str:
        name = self.word("a field's name")
        if self.kind == "atom" and self.starts[self.at] == self.ends[self.at - 1]:
            self.fail("A space must follow the colon after a field's name.")
        self.expect(":")
        return name

    def annotation(self) -> nodes.TypeExpr | None:
        return self.type() if self.accept("::") else None

    def type(self) -> nodes.TypeExpr:
        first = self.at
        if self.kind == "|":
            self.advance()
        members = [self._type_term()]
        while self.kind == "|":
            self.advance()
            members.append(self._type_term())
        return members[0] if len(members) == 1 else nodes.UnionType(self.span(first), tuple(members))

    def _type_term(self) -> nodes.TypeExpr:
        first, kind = self.at, self.kind
        if kind in ("name", "upper"):
            if self.in_quote and self.at_unquote():
                return self.unquote()
            is_module = kind == "upper" or self.texts[first] == nodes.OWN_MODULE
            name = self.module_name().name if is_module else self.advance()
            if is_module and self.accept("."):
                name += "." + self.expect("name", "a type's name")
            arguments = self.bracketed(self.type, ")") if self.kind == "(" and self.firsts[self.at] < 0 else ()
            return nodes.NamedType(self.span(first), name, arguments)
        if kind == "{":
            elements = self.bracketed(self.type, "}")
            return nodes.TupleType(self.span(first), elements)
        if kind == "[":
            outer = self.open_bracket()
            element = self.type()
            self.close_bracket("]", outer)
            return nodes.ListType(self.span(first), element)
        if kind == "%{":
            entries = self.bracketed(self._entry_type, "}")
            return nodes.MapType(self.span(first), entries)
        if kind == "%":
            module = self.struct_name()
            fields = self.bracketed(self._field_type, "}")
            return nodes.StructType(self.span(first), module, fields)
        if kind == "(":
            outer = self.open_bracket()
            parameters = self.separated(self.type, "->")
            if self.kind == ")" and len(parameters) == 1:
                self.close_bracket(")", outer)
                return parameters[0]
            self.expect("->")
            result = self.type()
            self.close_bracket(")", outer)
            return nodes.FunctionType(self.span(first), parameters, result)
        literal = self.literal("a type")
        if isinstance(literal, nodes.Float):
            self.fail("A float cannot be a type.", token=first)
        return literal

    def struct_name(self) -> nodes.ModuleName:
        self.advance()
        module = self.module_name()
        if self.kind == "(" and self.touches(self.at):
            hint = f"They are inferred, so write `%{module.name}{{...}}`. Its type is `{module.name}(...)`."
            self.fail("A struct has no type arguments after `%`.", hint)
        if self.kind != "{":
            self.unexpected("`{`")
        return module

    def _entry_type(self) -> tuple[nodes.TypeExpr, nodes.TypeExpr]:
        key = self.type()
        self.expect("=>")
        return key, self.type()

    def _field_type(self) -> nodes.FieldType:
        first, name, held = self.at, self.key(), self.type()
        return nodes.FieldType(self.span(first), name, held)

    def type_parameters(self) -> tuple[nodes.NamedType, ...]:
        return self.bracketed(self._type_parameter, ")") if self.opens_arguments(self.at) else ()

    def _type_parameter(self) -> nodes.NamedType:
        first, name = self.at, self.expect("name", "a type variable in lower case")
        return nodes.NamedType(self.span(first), name)

    def protocol(self) -> nodes.NamedType:
        self.require_more("a protocol")
        first, written = self.at, self._type_term()
        if not isinstance(written, nodes.NamedType):
            code = "syntax" if isinstance(written, nodes.Unquote) else "invalid-type"
            self.fail("I expected a protocol's name here.", token=first, code=code)
        return written

    def bounds(self) -> tuple[nodes.Bound, ...]:
        """`where a: Shape, b: Ordered + ToString`, if it is there."""
        word = self.texts[self.at]
        if word not in ("where", "when") or self.at_next_statement():
            return ()
        if word == "when":
            if self.kinds[self.at + 2] != ":":
                return ()
            self.habit("Zap has no `when`.", BOUND_FORM, self.at)
        found: list[nodes.Bound] = []
        while not found or (self.kind == "," and self.continues() and not self.is_key("do", self.at + 1)):
            self.advance()
            self.require_more("a bound such as `a: Ordered`")
            first = self.at
            if self.kind not in ("name", "upper") or self.kinds[first + 1] != ":":
                self.fail("A bound is a type variable, a colon, a space and a protocol.", BOUND_FORM)
            name = self.advance()
            variable = nodes.NamedType(self.span(first), name)
            while self.at == first + 1 or (self.kind == "+" and self.continues()):
                self.advance()
                protocol = self.protocol()
                found.append(nodes.Bound(self.span(first), variable, protocol))
        return tuple(found)

    def at_unquote(self) -> bool:
        return self.texts[self.at] in ("unquote", "unquote_splicing") and self.opens_arguments(self.at + 1)

    def unquote(self) -> nodes.Unquote:
        first, splicing = self.at, self.advance() == "unquote_splicing"
        outer, self.in_quote = self.in_quote, False
        value = self.parenthesized()
        self.in_quote = outer
        return nodes.Unquote(self.span(first), value, splicing)

    def parenthesized(self) -> nodes.Expr:
        outer = self.open_bracket()
        value = self.expression()
        self.close_bracket(")", outer)
        return value

    def constant_name(self) -> nodes.ConstantName:
        first = self.at
        if hint := ATTRIBUTES.get(self.texts[first + 1]):
            self.fail(f"Zap has no `@{self.texts[first + 1]}`.", hint)
        if self.kinds[first + 1] != "name" or not self.touches(first + 1):
            self.fail("A constant's name must follow `@`.", "It starts in lower case, as in `@limit`.")
        self.advance()
        name = self.advance()
        return nodes.ConstantName(self.span(first), name)

    def selector(self, in_list: bool = False) -> Selector:
        """A whole pattern, and the type after it."""
        first, pattern = self.at, self.pattern_term()
        annotation, depth = None, self.depth
        while self.kind in ("::", "=") and self.continues():
            if self.kind == "=":
                self.nest()
                self.advance()
                other = self.pattern_term()
                if annotation and isinstance(other, nodes.Literal):
                    self.fail(
                        "A value cannot follow a type here.", r"A default follows `\\`: `n :: i64 \\ 8`.", self.at - 1
                    )
                pattern = nodes.BothPattern(self.span(first), pattern, other)
            elif annotation:
                break
            else:
                self.advance()
                annotation = self._type_term() if in_list else self.type()
        self.depth = depth
        if annotation is None and isinstance(pattern, nodes.TypedPattern):
            return pattern.pattern, pattern.type
        return pattern, annotation

    def pattern(self, in_list: bool = False) -> nodes.Pattern:
        """One that is inside another. In a list, a `|` ends its type."""
        first = self.at
        pattern, annotation = self.selector(in_list)
        return nodes.TypedPattern(self.span(first), pattern, annotation) if annotation else pattern

    def pattern_term(self) -> nodes.Pattern:
        first, kind = self.at, self.kind
        if kind == "name":
            if self.texts[first] in ("unquote", "unquote_splicing") and self.kinds[first + 1] == "(":
                return self.unquote()
            name = self.advance()
            if name == nodes.OWN_MODULE:
                self.binds_own_module = True
            return nodes.Wildcard(self.span(first)) if name == "_" else nodes.Bind(self.span(first), name)
        if kind == "{":
            elements = self.bracketed(self.pattern, "}")
            return nodes.TuplePattern(self.span(first), elements)
        if kind == "[":
            outer = self.open_bracket()
            elements = self.separated(lambda: self.pattern(True), "]")
            rest = self.pattern(True) if self.accept("|") else None
            self.accept(",")
            self.close_bracket("]", outer)
            return nodes.ListPattern(self.span(first), elements, rest)
        if kind == "^":
            self.advance()
            name = self.expect("name", "a variable")
            return nodes.Pin(self.span(first), name)
        if kind == "%{":
            entries = self.bracketed(lambda: (self.map_key(), self.pattern()), "}")
            return nodes.MapPattern(self.span(first), entries)
        if kind == "%":
            module = self.struct_name()
            fields = self.bracketed(self._field_pattern, "}")
            return nodes.StructPattern(self.span(first), module, fields)
        if kind == "(":
            outer = self.open_bracket()
            inner = self.pattern()
            self.close_bracket(")", outer)
            return inner
        if kind == "@":
            return self.constant_name()
        if kind == "<<":
            segments = self.segments(self.pattern_term)
            return nodes.BytesPattern(self.span(first), segments)
        literal = self.literal("a pattern")
        if not isinstance(literal, nodes.String) or not self.accept("<>"):
            return literal
        self.nest()
        rest = self.pattern_term()
        self.depth -= 1
        return nodes.PrefixPattern(self.span(first), literal, rest)

    def segments(self, value: Term) -> tuple[nodes.Segment, ...]:
        return self.bracketed(lambda: parse_segment(self, value, self.pattern_term), ">>")

    def map_key(self) -> nodes.Expr:
        if self.kinds[self.at + 1] == ":":
            key_name = self.texts[self.at]
            hint = f"Write `:{key_name} => value`. A struct is named: `%User{{{key_name}: value}}`."
            self.fail("A map has no `key:` shorthand.", hint)
        self.accept("^")
        key = self.expression()
        if self.kind == "|":
            self.fail("Only a struct can be updated with `|`.", "Use `Map.put(map, key, value)`, or name the struct.")
        self.expect("=>")
        return key

    def _field_pattern(self) -> nodes.FieldPattern:
        first, name, pattern = self.at, self.key(), self.pattern()
        return nodes.FieldPattern(self.span(first), name, pattern)
