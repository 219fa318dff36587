"""Parsing one declaration or statement."""

import re
from itertools import pairwise
from typing import NoReturn

from msgspec.structs import replace

from queries.places import span_end, span_start
from queries.syntax import nodes
from queries.syntax.block_forms import PATTERN_STARTS, BlockParser
from queries.syntax.cursor import ParseError
from queries.syntax.elixir_hints import ATTRIBUTES
from queries.syntax.expressions import INTRINSICS
from queries.syntax.lexer import Tokens

DEFINERS = ("def", "defp", "defmacro")
# These are ordinary names, unless they lead up to a definer on their line.
_MODIFIERS = ("pure", "extern", "export")
# These are ordinary names, unless a token of one of these kinds follows on their line.
_SOFT_KEYWORDS = dict.fromkeys(("type", "opaque", "alias", "import"), ("upper", "name")) | {
    **dict.fromkeys(("use", "derive", "defimpl", "defprotocol"), ("upper",)),
}
_C_NAME = re.compile(r"[A-Za-z_$][A-Za-z0-9_$.]*")
_DECLARATION_STARTS = frozenset({*DEFINERS, *_MODIFIERS, *_SOFT_KEYWORDS, "defstruct", "@"})
_VALUE_STARTS = PATTERN_STARTS | {"upper", "if", "case", "cond", "with", "not", "&"}
_MODULE_LEVEL_WORDS = ("defp", "type", "opaque", "defstruct", "use", "derive", "defimpl", "@", "extern", "export")


class DeclarationParser(BlockParser):
    def __init__(self, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._partial_item: nodes.Item | None = None  # What is known so far of the item being parsed.
        self._in_macro = self._in_protocol = False
        self._owner = ""  # The item of the `defimpl` whose clauses are being parsed.
        self._openings = {}

    def _soft_keyword(self, token: int) -> str:
        word, after = self.texts[token], token + 1
        if word in _MODIFIERS:
            return word if self._definer(token) > token else ""
        if self.kinds[token] != "name" or word not in _SOFT_KEYWORDS or self.firsts[after] >= 0:
            return ""
        kind = "upper" if self.texts[after] == nodes.OWN_MODULE else self.kinds[after]
        is_operator = self.texts[after] == "rem" or (self.texts[after] == "in" and not self._names_a_type(after))
        return word if kind in _SOFT_KEYWORDS[word] and not is_operator else ""

    def _definer(self, first: int) -> int:
        """The `def` after modifiers such as `pure extern "name"`. Where there is no such header, it is `first`."""
        at = first
        while self.kinds[at] == "name" and self.texts[at] in _MODIFIERS:
            at += 1
            if self.texts[at - 1] == "extern" and self.kinds[at] == "quote":
                while self.kinds[at - 1] != "unquote" and self.kinds[at] != "eof":
                    at += 1
        is_one_line = all(indent < 0 for indent in self.firsts[first + 1 : at + 1])
        return at if self.kinds[at] in DEFINERS and is_one_line else first

    def _names_a_type(self, token: int) -> bool:
        """Tells `type in = ...` and `type in(a) = ...` from a test of the variable `type`."""
        return self.kinds[token + 1] == "=" or (self.kinds[token + 1] == "(" and self.touches(token + 1))

    def _refuse_nested_module(self) -> NoReturn:
        self.fail("A module cannot be inside another.", "Give it a dotted name, and write it beside this one.")

    def _macro_call(self) -> nodes.Item:
        first = self.at
        is_call = self.kind == "upper" or (self.kind == "name" and self.kinds[first + 1] == "(")
        is_call = is_call or self.texts[first] == nodes.OWN_MODULE
        if self.kind == "defmodule":
            self._refuse_nested_module()
        if not is_call:
            self.unexpected("a declaration such as `def` or `type`")
        call = self.expression()
        if not isinstance(call, nodes.Call):
            self.fail("Only a declaration or a macro call can be outside a function.", token=first)
        return nodes.MacroCall(call.span, call)

    def statement(self) -> nodes.Statement:
        first = self.at
        declared = self._declaration(local=True) if self.texts[first] in _DECLARATION_STARTS else None
        if declared is None:
            binding = self.binding()
            if isinstance(binding, nodes.Step):
                hint = "Bind a name with `=`, or send with `Channel.send(channel, value)`."
                self.fail("`<-` can only be used in a `with` or a `for`.", hint, first)
            return binding
        word = next((word for word in self.texts[first : self._definer(first) + 1] if word in _MODULE_LEVEL_WORDS), "")
        if word and not self._in_macro:
            hint = "A local function is written with `def`." if word == "defp" else "Move it to the module."
            what = "A constant cannot be defined" if word == "@" else f"`{word}` cannot be used"
            self.fail(f"{what} inside a function.", hint, first)
        return declared

    def _declaration(self, local: bool) -> nodes.Item | None:
        first = self.at
        if self.kind in DEFINERS:
            return self._clause(local)
        if self.kind == "@":
            return self._constant(local) if not local or self._defines_constant() else None
        if self.kind == "defstruct":
            if self._in_protocol and not local:
                self.fail("A protocol cannot have a struct.", "Give the struct a module, and a `defimpl` there.")
            self.advance()
            parameters = self.type_parameters()
            self.expect("do")
            fields = () if self.kind == "end" else self.lines(first, self._field)
            self.closes("end", first)
            return nodes.StructDeclaration(self.span(first), fields, parameters=parameters)
        word = self._soft_keyword(first)
        if not word:
            return None
        if word in _MODIFIERS:
            return self._clause(local)
        if word == "defprotocol":
            self._refuse_nested_module()
        self.advance()
        if word == "use":
            return self._use(first)
        if word == "derive":
            return self._derive(first)
        if word == "defimpl":
            return self._implementation(first, local)
        if word in ("type", "opaque"):
            name, name_span = self.advance(), self.span(first + 1)
            names = self.bracketed(lambda: self.word("a type variable"), ")") if self.kind == "(" else ()
            partial = nodes.TypeDeclaration(name_span, name, name_span, names, nodes.Invalid(name_span), word != "type")
            self._partial_item = self._partial_item if local else partial
            self.expect("=")
            body = self.type()
            return replace(partial, span=self.span(first), body=body)
        modules = self._module_path()
        option = self.key() if self.accept(",") else ""
        allowed = ("only", "except") if word == "import" else ("as",) if len(modules) == 1 else ()
        if option and option not in allowed:
            self.fail(f"This `{word}` has no option `{option}:`.", token=self.at - 2)
        if word == "alias":
            short = self.expect("upper", "a short name") if option else ""
            return nodes.Alias(self.span(first), tuple((m, short or m.name.rpartition(".")[2]) for m in modules))
        if option and self.kind != "[":
            self.unexpected("a list such as `[name: 1]`")
        entries = self.bracketed(self._import_entry, "]") if option else ()
        return nodes.Import(self.span(first), modules, option, entries)

    def _use(self, first: int) -> nodes.MacroCall:
        module, arguments = self.module_name(), []
        while self.accept(","):
            arguments.append(self.expression())
        call = nodes.Call(self.span(first), nodes.QualifiedName(module.span, module, "__using__"), tuple(arguments))
        return nodes.MacroCall(call.span, call, keyword="use")

    def _derive(self, first: int) -> nodes.MacroCall:
        callee, modules = nodes.Name(self.span(first), "derive"), [self.module_name()]
        while self.accept(","):
            self.require_more("a protocol")
            modules.append(self.module_name())
        macros = tuple(nodes.QualifiedName(module.span, module, "__derive__") for module in modules)
        return nodes.MacroCall(self.span(first), nodes.Call(self.span(first), callee, macros), keyword="derive")

    def _implementation(self, first: int, local: bool) -> nodes.Implementation:
        """Of an item, this reads the header alone."""
        protocol, target = self.protocol(), None
        if self.accept(","):
            self.require_more("`for:` and a type")
            if self.texts[self.at] != "for":
                self.fail("I expected `for:` and a type here.", "Write `defimpl Shape, for: Circle do`.")
            self.key()
            self.require_more("a type")
            if self.kind == "[" and self.kinds[self.at + 2] == ",":
                self.fail("A `defimpl` is for one type.", "Write one for each.")
            target = self.type()
        bounds = self.bounds()
        header = nodes.Implementation(self.span(first), protocol, target, bounds)
        if not local and self.firsts[self.at] >= 0:
            self._partial_item = header
        self.expect("do")
        start, self.inline_end = self.at, self.at
        if not local:
            return header
        if self.kind == "end":
            members = nodes.Block(self.span(start - 1), ())
        else:
            statements = self.lines(first, self._quoted_member)
            members = nodes.Block(self.span(start), statements)
        self.closes("end", first)
        return replace(header, span=self.span(first), members=members)

    def _quoted_member(self) -> nodes.Statement:
        return self.unquote() if self.at_unquote() else self._member(local=True)

    def _member(self, local: bool) -> nodes.Clause:
        definer = self._definer(self.at)
        if self.kinds[definer] not in ("def", "defp"):
            hint = ATTRIBUTES.get(self.texts[self.at + 1]) if self.kind == "@" else ""
            self.fail("A `defimpl` holds only `def` and `defp`.", hint or "Move this out, to the module around it.")
        if words := [word for word in self.texts[self.at : definer] if word in ("extern", "export")]:
            self.report(f"`{words[0]}` cannot be used in a `defimpl`.", "Move it to the module.", self.at)
        return self._clause(local)

    def _defines_constant(self) -> bool:
        """Whether a statement that starts with `@name` goes on with a value or a type, rather than an operator."""
        after = self.at + 2
        if self.firsts[after] >= 0 or self.kinds[after] == "::":
            return self.firsts[after] < 0
        if self.touches(after) or self.texts[after - 1] in INTRINSICS or self.texts[after] in ("rem", "in"):
            return False
        if self.kinds[after] == "-":
            return self.touches(after + 1)
        return self.kinds[after] in _VALUE_STARTS and self.texts[after : after + 2] != ["not", "in"]

    def _constant(self, local: bool) -> nodes.ConstantDeclaration:
        first, name = self.at, self.constant_name().name
        where = self.span(first + 1)
        if not local:
            self._partial_item = nodes.ConstantDeclaration(where, name, where, None, nodes.Invalid(where))
        if annotation := self.annotation():
            self.expect("=")
        elif self.kind in ("=", "eof") or 0 <= self.firsts[self.at] <= self.indent:
            hint = f"Write `@{name} 100`, or with a type, `@{name} :: i64 = 100`."
            self.fail(f"A value must follow `@{name}`.", hint, self.at if self.kind == "=" else first + 1)
        value = self.expression_in("a constant")
        return nodes.ConstantDeclaration(self.span(first), name, where, annotation, value)

    def _module_path(self) -> tuple[nodes.ModuleName, ...]:
        stem = self.module_name()
        if not self.accept("."):
            return (stem,)
        if self.kind != "{":
            self.unexpected("a module's name")
        return tuple(replace(last, name=f"{stem.name}.{last.name}") for last in self.bracketed(self.module_name, "}"))

    def _import_entry(self) -> nodes.ImportEntry:
        first, name = self.at, self.key()
        if name == "type" and self.kind != "int":
            name = self.word("a type's name")
            return nodes.ImportEntry(self.span(first), name, None)
        if not self.texts[self.at].isdecimal() or len(self.texts[self.at]) > 4:
            self.unexpected("an arity")
        arity = int(self.advance())
        return nodes.ImportEntry(self.span(first), name, arity)

    def _field(self) -> nodes.FieldDeclaration:
        first, name = self.at, self.word("a field's name")
        self.expect("::")
        held = self.type()
        default = self.expression_in("a default") if self.accept("=") else None
        return nodes.FieldDeclaration(self.span(first), name, held, default)

    def _parameters(self) -> tuple[nodes.Parameter, ...]:
        parameters = self.bracketed(self.parameter, ")")
        for earlier, later in pairwise(parameters):
            if earlier.default and not later.default:
                message, span = "Only the last parameters can have defaults.", earlier.span
                hint = "Move this one to the end, or give a default to each one after it."
                start, end = self.base + span_start(span), self.base + span_end(span)
                self.mistakes.append(ParseError("syntax", message, start, end, hint))
                return tuple(replace(each, default=None) for each in parameters)
        return parameters

    def _modifiers(self) -> dict[str, str]:
        """Those before a definer. `extern` has the name in its quotes, if there is one."""
        found: dict[str, str] = {}
        keyword = self.kinds[self._definer(self.at)]
        while self.kind == "name":
            token, word = self.at, self.advance()
            symbol = self._symbol() if self.kinds[self.at] == "quote" else ""
            if keyword == "defmacro":
                self.report(f"A macro cannot be marked `{word}`.", "Only a function can.", token)
            elif word in found:
                self.report(f"This is already marked `{word}`.", "", token)
            elif word == "export" and keyword == "defp":
                self.report("A private function cannot be exported.", "Write `export def`.", token)
            elif {word, *found} >= {"extern", "export"}:
                self.report("An `extern` cannot be exported.", "Export a function that calls it.", token)
            else:
                found[word] = symbol
        return found

    def _symbol(self) -> str:
        first, written = self.at, self.string()
        if not isinstance(written, nodes.String) or not _C_NAME.fullmatch(written.value):
            self.fail("This is not the name of a C function.", 'Write it as C does: `extern "cbrt" def ...`.', first)
        return written.value

    def _clause(self, local: bool) -> nodes.Clause:
        first = self.at
        modifiers = self._modifiers()
        keyword = self.advance()
        name, where = self.expect("name", "a function's name"), self.span(self.at - 1)
        symbol = (modifiers["extern"] or name) if "extern" in modifiers else ""
        pure, is_export = "pure" in modifiers, "export" in modifiers
        no_return, self.no_return = self.no_return, ""
        in_macro, self._in_macro = self._in_macro, self._in_macro or keyword == "defmacro"
        broken, opening = nodes.Invalid(where), self.at
        parameters: tuple[nodes.Parameter, ...] | None = None
        result: nodes.TypeExpr | None = None
        bounds: tuple[nodes.Bound, ...] = ()
        guard, has_body = None, True
        try:
            if self.kind != "(":
                parameters = ()
                self.fail("A function always has parentheses.", f"Write `{keyword} {name}()`.", opening - 1)
            parameters = self._parameters()
            result = self.annotation()
            if symbol:
                self._end_extern(parameters)
            elif self.kind != "do":
                bounds = self.bounds()
                guard = self.guard(before_do=True)
                has_body = self.kind == "do" or guard is not None or not self.at_next_statement()
            if not has_body and (local or keyword != "def" or self._owner or not self._in_protocol):
                hint = "Only a `def` directly in a `defprotocol` has no body. Defaults go on a function's first clause."
                self.fail("I expected `do` after this.", hint, self.at - 1)
            body = self.do_block(first) if has_body and not symbol else nodes.Block(where, ())
        except ParseError:
            if parameters is None:
                parameters = (nodes.Parameter(where, broken, broken),) * self._guess_arity(opening)
            if not local:
                body = nodes.Block(where, (broken,))
                self._partial_item = nodes.Clause(
                    where, keyword, name, where, parameters, result or broken, None, body, pure=pure, bounds=bounds
                )
            raise
        self._in_macro, self.no_return = in_macro, no_return
        return nodes.Clause(
            *(self.span(first), keyword, name, where, parameters, result, guard, body),
            pure=pure,
            bounds=bounds,
            has_body=has_body,
            is_export=is_export,
            symbol=symbol,
        )

    def _end_extern(self, parameters: tuple[nodes.Parameter, ...]) -> None:
        if self.kind in ("do", "if") and self.firsts[self.at] < 0:
            self.fail("An `extern` has no body or guard.", "It declares a function that is written in C.")
        for pattern in (parameter.pattern for parameter in parameters):
            if not isinstance(pattern, nodes.Bind | nodes.Wildcard | nodes.Unquote):
                start, end = self.base + span_start(pattern.span), self.base + span_end(pattern.span)
                hint = "Match in a function that calls it."
                raise ParseError("syntax", "A parameter of an `extern` is a name, not a pattern.", start, end, hint)

    def _guess_arity(self, opening: int) -> int:
        """Counts commas, so that a function whose header is broken can still be called without more errors."""
        depth = commas = 0
        for index in range(opening, len(self.kinds)):
            kind = self.kinds[index]
            depth += (kind in ("(", "[", "{", "%{", "<<")) - (kind in (")", "]", "}", ">>"))
            commas += kind == "," and depth == 1
            if not depth or kind == "do" or kind in DEFINERS:
                break
        return commas + (self.kinds[opening + 1] != ")")
