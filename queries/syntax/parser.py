"""Parsing declarations, and recovering from a mistake at the next one."""

from itertools import pairwise
from typing import NoReturn

from msgspec.structs import replace

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.places import Place, make_span, span_end, span_start
from queries.syntax import nodes
from queries.syntax.block_forms import PATTERN_STARTS, BlockParser
from queries.syntax.cursor import ParseError
from queries.syntax.elixir_hints import ATTRIBUTES
from queries.syntax.expressions import INTRINSICS, NO_BRACKET
from queries.syntax.invisible import blanked, invisible_error, invisible_offsets
from queries.syntax.lexer import Tokens
from queries.syntax.printer import show

DEFINERS = ("def", "defp", "defmacro")
# These are ordinary names, unless a token of one of these kinds follows on their line.
_SOFT_KEYWORDS = dict.fromkeys(("type", "opaque", "alias", "import"), ("upper", "name")) | {
    **dict.fromkeys(("use", "derive", "defimpl", "defprotocol"), ("upper",)),
    "pure": DEFINERS,
}
_DECLARATION_STARTS = frozenset({*DEFINERS, *_SOFT_KEYWORDS, "defstruct", "@"})
_VALUE_STARTS = PATTERN_STARTS | {"upper", "if", "case", "cond", "with", "not", "&"}
_MODULE_LEVEL_WORDS = ("defp", "type", "opaque", "defstruct", "use", "derive", "defimpl", "@")
_HABIT_HINT = "`zap fmt` rewrites this."


class Parsed(Record, frozen=True):
    modules: tuple[nodes.Module, ...]
    offsets: dict[str, int]  # Where each item starts.
    diagnostics: tuple[Diagnostic, ...]


def is_habit(diagnostic: Diagnostic) -> bool:
    """Whether the parser read this mistake as it was meant, so that the formatter can mend it."""
    return diagnostic.hint == _HABIT_HINT


def parse_text(file: str, text: str) -> Parsed:
    tokens = Tokens(text)
    if offsets := invisible_offsets(tokens):
        parsed = Parser(file, Tokens(blanked(text, offsets))).file()
        return replace(parsed, diagnostics=(invisible_error(file, text, offsets),))
    return Parser(file, tokens).file()


def _label(item: nodes.Item) -> str:
    """What tells an item from the others of its kind. It holds no `/`, which marks what a macro declared."""
    if isinstance(item, nodes.Clause):
        return f"{item.name} {len(item.parameters)}"
    if isinstance(item, nodes.Implementation):
        return (show(item.protocol) + (f" for {show(item.type)}" if item.type else "")).replace("/", " ")
    return getattr(item, "name", "")


class Parser(BlockParser):
    def __init__(self, file: str, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._file = file
        self._diagnostics: list[Diagnostic] = []
        self._offsets: dict[str, int] = {}
        self._names: dict[str, int] = {}
        self._partial_item: nodes.Item | None = None  # What is known so far of the item being parsed.
        self._in_macro = self._in_protocol = False
        self._owner = ""  # The item of the `defimpl` whose clauses are being parsed.
        self._openings = {}
        if (offset := tokens.mixed_indentation) is not None:
            self._report(ParseError("layout", "This file indents with both tabs and spaces.", offset, offset + 1, ""))

    def _diagnostic(self, error: ParseError, hint: str = "") -> Diagnostic:
        place = Place(self._file, "", make_span(error.start, error.end))
        return Diagnostic(error.code, error.message, place, (error.hint,) if error.hint else (), hint=hint)

    def _report(self, error: ParseError) -> None:
        if not any(span_start(known.place.span) == error.start for known in self._diagnostics[:1]):
            self._diagnostics.append(self._diagnostic(error))

    def _all_diagnostics(self) -> tuple[Diagnostic, ...]:
        """A line has one error for all its habits."""
        if not self.habits and not self.mistakes:
            return tuple(self._diagnostics)
        habits = sorted(self.habits, key=lambda habit: -habit.start)
        by_line = {self.source.rfind("\n", 0, habit.start): habit for habit in habits}
        found = [*self._diagnostics, *map(self._diagnostic, self.mistakes)]
        found += (self._diagnostic(habit, _HABIT_HINT) for habit in by_line.values())
        return tuple(sorted(found, key=lambda each: span_start(each.place.span)))

    def _name_item(self, name: str, offset: int) -> str:
        self._names[name] = self._names.get(name, 0) + 1
        item = f"{name}#{self._names[name]}"
        self._offsets[item] = offset
        return item

    def file(self) -> Parsed:
        modules: list[nodes.Module] = []
        loose: list[nodes.Item] = []
        while self.kind != "eof":
            if self._at_module():
                modules += self._module()
            else:
                loose += self._item("", 0)
        if loose:
            modules.append(nodes.Module("", 0, "", tuple(loose)))
        return Parsed(tuple(modules), self._offsets, self._all_diagnostics())

    def _at_module(self) -> bool:
        return self.kind == "defmodule" or self._soft_keyword(self.at) == "defprotocol"

    def _module(self) -> list[nodes.Module]:
        first, margin = self.at, max(self.firsts[self.at], 0)
        self._start_item(margin)
        try:
            self.advance()
            if self.kind != "upper":
                self.unexpected("a module's name")
            name = self.module_name()
        except ParseError as error:
            self._recover(error, first, margin)
            return []
        item = self._name_item(f"defmodule {name.name}", self.base)
        items: list[nodes.Item] = []
        self._in_protocol = self.texts[first] == "defprotocol"
        try:
            if self._in_protocol:
                items.append(nodes.ProtocolDeclaration(self.span(first), (), (), item))
                parameters = self.type_parameters()
                items[0] = nodes.ProtocolDeclaration(self.span(first), parameters, (), item)
                bounds = self.bounds()
                items[0] = nodes.ProtocolDeclaration(self.span(first), parameters, bounds, item)
            self.expect("do")
        except ParseError as error:
            self._recover(error, first, len(self.source))
        indent = self.firsts[self.at] if self.firsts[self.at] > margin else margin + 1
        while self.kind != "eof" and not (
            0 <= self.firsts[self.at] < indent and (self.kind == "end" or self._at_module())
        ):
            items += self._item(name.name, indent)
        self._in_protocol = False
        self._close(first)
        return [nodes.Module(name.name, name.span, item, tuple(items))]

    def _close(self, first: int) -> None:
        """Takes the `end` of a module or a `defimpl`. An error inside it may be why there is none."""
        try:
            self.closes("end", first)
        except ParseError as error:
            if not self._diagnostics or span_start(self._diagnostics[-1].place.span) < self.starts[first]:
                self._report(error)
            if self.kind == "end":
                self.move_to(self.at + 1)

    def _start_item(self, indent: int) -> None:
        self.base, self.indent, self.opener, self.depth = self.starts[self.at], indent, -1, 0
        self.head = self.guard_level = NO_BRACKET
        self.no_return, self.placeholders, self.binds_own_module = "", None, False
        self._partial_item, self._in_macro, self.in_quote = None, False, False

    def _item(self, module: str, indent: int) -> list[nodes.Item]:
        first = self.at
        own = self.firsts[first] if self.firsts[first] >= 0 else indent
        self._start_item(own)
        try:
            item = self._member(local=False) if self._owner else self._declaration(local=False) or self._macro_call()
            self._partial_item = item
            if self.firsts[self.at] < 0 and not (isinstance(item, nodes.Implementation) and self.kind == "end"):
                self.unexpected("the end of the line")
            if self.firsts[first] != indent:
                self.fail("This does not line up with the declarations beside it.", token=first, code="layout")
        except ParseError as error:
            keeps_members = isinstance(self._partial_item, nodes.Implementation)
            self._recover(error, first, len(self.source) if keeps_members else own)
        gives_names = self.texts[first] in ("defstruct", "import", "use", "derive", "defimpl") and not self._owner
        if self._partial_item is None and gives_names:
            # As after a macro call that failed, the names that this would have given are not reported missing.
            self._partial_item = nodes.MacroCall(0, nodes.Call(0, nodes.Invalid(0), ()))
        if self._partial_item is None:
            return []
        item = self._partial_item
        name = self._name_item(f"{self._owner or module} {type(item).__name__} {_label(item)}", self.starts[first])
        if isinstance(item, nodes.Implementation):
            return [replace(item, item=name), *self._members(name, first, own)]
        return [replace(item, item=name, owner=self._owner) if self._owner else replace(item, item=name)]

    def _members(self, owner: str, header: int, margin: int) -> list[nodes.Item]:
        """The clauses of a `defimpl` that is an item, and its `end`."""
        self._owner, items = owner, []
        indent = max(self.firsts[self.at], margin + 1)
        while self.firsts[self.at] > margin:
            items += self._item("", indent)
        self._owner, self.indent, self.opener = "", margin, -1
        self._close(header)
        return items

    def _recover(self, error: ParseError, first: int, indent: int) -> None:
        """Skips to the next line that can start an item."""
        self._report(error)
        at = max(self.at, first + 1)
        in_implementation = self._owner or isinstance(self._partial_item, nodes.Implementation)
        while self.kinds[at] != "eof":
            kind, here = self.kinds[at], self.firsts[at]
            starts_item = kind in (*DEFINERS, "defmodule", "defstruct", "@") or self._soft_keyword(at)
            ends_parent = kind == "end" and here < indent and (in_implementation or self._ends_module(at))
            if 0 <= here <= indent and (starts_item or ends_parent):
                break
            at += 1
        self.move_to(at)

    def _ends_module(self, token: int) -> bool:
        return self.kinds[token + 1] == "eof" or (self.firsts[token + 1] == 0 and self.kinds[token + 1] != "end")

    def _soft_keyword(self, token: int) -> str:
        word, after = self.texts[token], token + 1
        if self.kinds[token] != "name" or word not in _SOFT_KEYWORDS or self.firsts[after] >= 0:
            return ""
        kind = "upper" if self.texts[after] == nodes.OWN_MODULE else self.kinds[after]
        is_operator = self.texts[after] == "rem" or (self.texts[after] == "in" and not self._names_a_type(after))
        return word if kind in _SOFT_KEYWORDS[word] and not is_operator else ""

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
                self.fail("`<-` can only be used in a `with` or a `for`.", "Bind a name with `=`.", first)
            return binding
        word = self.texts[first + (self.texts[first] == "pure")]
        if not self._in_macro and word in _MODULE_LEVEL_WORDS:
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
        if word == "pure":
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
        if self.kinds[self.at + (self._soft_keyword(self.at) == "pure")] not in ("def", "defp"):
            hint = ATTRIBUTES.get(self.texts[self.at + 1]) if self.kind == "@" else ""
            self.fail("A `defimpl` holds only `def` and `defp`.", hint or "Move this out, to the module around it.")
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

    def _clause(self, local: bool) -> nodes.Clause:
        first, pure = self.at, self.kind == "name"
        if pure:
            self.advance()
            if self.kind == "defmacro":
                self.report("A macro cannot be marked `pure`.", "Only `def` and `defp` can.", first)
        keyword = self.advance()
        name, where = self.expect("name", "a function's name"), self.span(self.at - 1)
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
            if self.kind != "do":
                bounds = self.bounds()
                guard = self.guard(before_do=True)
                has_body = self.kind == "do" or guard is not None or not self.at_next_statement()
            if not has_body and (local or keyword != "def" or self._owner or not self._in_protocol):
                hint = "Only a `def` directly in a `defprotocol` has no body. Defaults go on a function's first clause."
                self.fail("I expected `do` after this.", hint, self.at - 1)
            body = self.do_block(first) if has_body else nodes.Block(where, ())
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
        span = self.span(first)
        return nodes.Clause(
            span, keyword, name, where, parameters, result, guard, body, pure=pure, bounds=bounds, has_body=has_body
        )

    def _guess_arity(self, opening: int) -> int:
        """Counts commas, so that a function whose header is broken can still be called without more errors."""
        depth = commas = 0
        for index in range(opening, len(self.kinds)):
            kind = self.kinds[index]
            depth += (kind in ("(", "[", "{", "%{")) - (kind in (")", "]", "}"))
            commas += kind == "," and depth == 1
            if not depth or kind == "do" or kind in DEFINERS:
                break
        return commas + (self.kinds[opening + 1] != ")")
