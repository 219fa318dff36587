"""Parsing literals, types and patterns."""

import re
from abc import ABC, abstractmethod
from typing import Final

from queries.syntax import nodes as n
from queries.syntax.cursor import Cursor

MAX_NUMBER_LENGTH: Final = 1000
LITERALS: Final = frozenset({"number", "string", "atom", "true", "false", "nil"})
_INTEGER: Final = re.compile(r"\d+(_\d+)*|0x[\da-fA-F]+(_[\da-fA-F]+)*|0b[01]+(_[01]+)*|0o[0-7]+(_[0-7]+)*")
_FLOAT: Final = re.compile(r"\d+(_\d+)*\.\d+(_\d+)*([eE][-+]?\d+)?")
_BASES: Final = {"0x": 16, "0b": 2, "0o": 8}


class TermParser(Cursor, ABC):
    @abstractmethod
    def expression(self, level: int = 0) -> n.Expr: ...

    def at_literal(self) -> bool:
        kind = self.kinds[self.at]
        return kind in LITERALS or (kind == "-" and self.kinds[self.at + 1] == "number")

    def literal(self) -> n.Literal:
        first = self.at
        sign = "-" if self.accept("-") else ""
        kind, text = self.kinds[self.at], self.take()
        span = self.span(first)
        if kind == "number":
            if len(text) > MAX_NUMBER_LENGTH:
                self.fail(f"this number is longer than {MAX_NUMBER_LENGTH} characters", code="limit", token=first)
            if text.isdigit() or _INTEGER.fullmatch(text):
                return n.Integer(span, str(int(sign + text, _BASES.get(text[:2], 10))))
            if not _FLOAT.fullmatch(text):
                hint = "numbers look like `1_000`, `0xFF`, `0b101`, `0o17` or `1.5e-3`"
                self.fail(f"`{text}` is not a number", hint, token=first)
            return n.Float(span, sign + text.replace("_", ""))
        if kind == "string":
            return n.String(span, text)
        if kind == "atom":
            return n.Atom(span, text[1:])
        return n.Nil(span) if kind == "nil" else n.Boolean(span, kind == "true")

    def module_name(self) -> n.ModuleName:
        name = self.expect("Upper", "a module name")
        return n.ModuleName(self.span(self.at - 1), name)

    def struct_name(self) -> n.ModuleName:
        """Takes `%Name`, and stops at the brace."""
        if self.kinds[self.at + 1] != "Upper":
            self.unexpected("a struct")
        self.at += 1
        module = self.module_name()
        if self.kinds[self.at] != "{":
            self.unexpected("`{`")
        return module

    def key(self) -> str:
        name = self.expect("key", "a field, as in `name: value`")[:-1]
        self.continue_line()
        return name

    def refuse_key(self) -> None:
        if self.kinds[self.at] == "key":
            name = self.texts[self.at][:-1]
            self.fail("a map has `=>` after each key", f"write `:{name} => value`")

    # Types

    def annotation(self) -> n.TypeExpr | None:
        return self.type() if self.accept_infix("::") else None

    def type(self) -> n.TypeExpr:
        first, kinds = self.at, self.kinds
        members = [self._type_term()]
        while kinds[self.at] == "|" or (kinds[self.at] == "line" and kinds[self.at + 1] == "|"):
            self.continue_line()
            self.expect_infix("|")
            members.append(self._type_term())
        return members[0] if len(members) == 1 else n.UnionType(self.span(first), tuple(members))

    def _type_term(self) -> n.TypeExpr:
        first = self.at
        kind = self.kinds[first]
        if kind == "name" or kind == "Upper":
            name = self.take()
            if kind == "Upper" and self.accept("."):
                name += "." + self.expect("name", "a type name")
            arguments = self.enclosed(self.type) if self.kinds[self.at] == "(" else ()
            return n.NamedType(self.span(first), name, arguments)
        if kind == "{":
            elements = self.enclosed(self.type)
            return n.TupleType(self.span(first), elements)
        if kind == "[":
            element = self.single(self.type)
            return n.ListType(self.span(first), element)
        if kind == "%{":
            entries = self.enclosed(self._entry_type)
            return n.MapType(self.span(first), entries)
        if kind == "%":
            module, fields = self.struct_name(), self.enclosed(self._field_type)
            return n.StructType(self.span(first), module, fields)
        if kind == "(":
            return self._parenthesized_type()
        if not self.at_literal():
            self.unexpected("a type")
        literal = self.literal()
        if isinstance(literal, n.Float):
            self.fail("a float cannot be a type", "use `f64`", token=first)
        return literal

    def _parenthesized_type(self) -> n.TypeExpr:
        first, outer = self.at, self.open()
        parameters = self.separated(self.type, "->")
        if len(parameters) == 1 and self.kinds[self.at + (self.kinds[self.at] == "line")] != "->":
            self.close(outer)
            return parameters[0]
        self.expect_infix("->")
        result = self.type()
        self.close(outer)
        return n.FunctionType(self.span(first), parameters, result)

    def _entry_type(self) -> tuple[n.TypeExpr, n.TypeExpr]:
        self.refuse_key()
        key = self.type()
        self.expect_infix("=>")
        return key, self.type()

    def _field_type(self) -> n.FieldType:
        first, name, written = self.at, self.key(), self.type()
        return n.FieldType(self.span(first), name, written)

    # Patterns

    def at_binding(self) -> bool:
        """Whether a pattern starts here and `=`, `::` or `<-` follows it."""
        at, kinds = self.at, self.kinds
        if kinds[at] == "%":
            at += 2
        elif kinds[at] in ("^", "-") or (self.texts[at] == "unquote" and kinds[at + 1] == "("):
            at += 1
        return kinds[self.partners.get(at, at) + 1] in ("=", "::", "<-")

    def pattern(self) -> n.Pattern:
        first = self.at
        kind = self.kinds[first]
        if kind == "name":
            name = self.take()
            if self.kinds[self.at] == "(" and name in ("unquote", "unquote_splicing"):
                value = self.single(self.expression)
                return n.Unquote(self.span(first), value, name != "unquote")
            return n.Wildcard(self.span(first)) if name == "_" else n.Bind(self.span(first), name)
        if kind == "{":
            elements = self.enclosed(self.pattern)
            return n.TuplePattern(self.span(first), elements)
        if kind == "[":
            outer = self.open()
            elements = self.separated(self.pattern, "]")
            rest = self.pattern() if elements and self.accept_infix("|") else None
            self.close(outer)
            return n.ListPattern(self.span(first), elements, rest)
        if kind == "%{":
            entries = self.enclosed(self._entry_pattern)
            return n.MapPattern(self.span(first), entries)
        if kind == "%":
            module, fields = self.struct_name(), self.enclosed(self._field_pattern)
            return n.StructPattern(self.span(first), module, fields)
        if kind == "(":
            return self.single(self.pattern)
        if self.accept("^"):
            name = self.expect("name", "a variable")
            return n.Pin(self.span(first), name)
        if not self.at_literal():
            self.unexpected("a pattern")
        return self.literal()

    def _entry_pattern(self) -> tuple[n.Expr, n.Pattern]:
        self.refuse_key()
        self.accept("^")  # A key is an expression already, so pinning it changes nothing.
        key = self.expression()
        self.expect_infix("=>")
        return key, self.pattern()

    def _field_pattern(self) -> n.FieldPattern:
        first, name, pattern = self.at, self.key(), self.pattern()
        return n.FieldPattern(self.span(first), name, pattern)
