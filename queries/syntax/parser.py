"""Parsing a file into modules of named items, and recovering from a mistake at the next item."""

from msgspec.structs import replace

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.places import Place, make_span, span_start
from queries.syntax import nodes
from queries.syntax.cursor import ParseError
from queries.syntax.declarations import DEFINERS, DeclarationParser
from queries.syntax.expressions import NO_BRACKET
from queries.syntax.invisible import blanked, invisible_error, invisible_offsets
from queries.syntax.lexer import Tokens
from queries.syntax.printer import show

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


class Parser(DeclarationParser):
    def __init__(self, file: str, tokens: Tokens) -> None:
        super().__init__(tokens)
        self._file = file
        self._diagnostics: list[Diagnostic] = []
        self._offsets: dict[str, int] = {}
        self._names: dict[str, int] = {}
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
        at = max(self.at, first + 1)
        if at - 1 > first and 0 <= self.firsts[at - 1] <= indent and self._soft_keyword(at - 1):
            at -= 1  # The next declaration's keyword was taken for a name.
            error = ParseError("syntax", "This line is unfinished.", self.starts[at - 1], self.ends[at - 1], "")
        self._report(error)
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
