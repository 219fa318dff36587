"""Parsing statements and declarations."""

from typing import Final

from msgspec.structs import replace

from queries.syntax import nodes as n
from queries.syntax.blocks import BlockParser
from queries.syntax.lexer import KEYWORDS, Tokens

CLAUSE_KEYWORDS: Final = frozenset({"def", "defp", "defmacro"})
_SOFT_KEYWORDS: Final = frozenset({"type", "opaque", "alias", "import"})
Declaration = n.Clause | n.TypeDeclaration | n.StructDeclaration | n.Alias | n.Import


class DeclarationParser(BlockParser):
    def __init__(self, tokens: Tokens, indent: int, module_indent: int) -> None:
        super().__init__(tokens, indent, module_indent)
        # What stands for the current item if the rest of it cannot be read, so that its users report nothing.
        self.salvage: n.Item | None = None

    def at_declaration(self) -> bool:
        kind = self.kinds[self.at]
        if kind == "name":
            return self.texts[self.at] in _SOFT_KEYWORDS and self.kinds[self.at + 1] in ("Upper", "name")
        return kind in CLAUSE_KEYWORDS or kind == "defstruct"

    def statement(self) -> n.Statement:
        first = self.at
        if self.at_declaration():
            keyword = self.texts[first]
            if keyword in ("defp", "defstruct", "type", "opaque") and not self.quoting:
                hint = (
                    "a local function is private already; use `def`" if keyword == "defp" else "move it to the module"
                )
                self.fail(f"`{keyword}` cannot be used inside a function", hint)
            return self.declaration()
        if not self.at_binding():
            return self.expression()
        pattern, annotation = self.pattern(), self.annotation()
        self.expect_infix("=")
        value = self.expression()
        return n.Assign(self.span(first), pattern, annotation, value)

    def declaration(self) -> Declaration:
        first, indent, keyword = self.at, self.indent, self.take()
        if keyword in CLAUSE_KEYWORDS:
            return self._clause(first, indent, keyword)
        if keyword == "defstruct":
            return self._struct_declaration(first, indent)
        if keyword == "alias":
            return self._alias(first)
        if keyword == "import":
            return self._import(first)
        return self._type_declaration(first, keyword == "opaque")

    def _clause(self, first: int, indent: int, keyword: str) -> n.Clause:
        name = self.take() if self.kinds[self.at] == "rem" else self.expect("name", "the function's name")
        name_span = self.span(self.at - 1)
        invalid = n.Invalid(name_span)
        broken = n.Block(name_span, (invalid,))
        parameters = result = None
        outermost = not self.depth
        try:
            if self.kinds[self.at] != "(":
                self.unexpected("`(`", f"a function always has parentheses: `{keyword} {name}()`")
            parameters = self.enclosed(self._parameter)
            result = self.annotation()
            guard = self.head(self.expression) if self.accept("if") else None
            body = self.do_block(first, indent)
            outermost = False
        finally:
            if outermost:
                if parameters is None:
                    parameters = (n.Parameter(name_span, invalid, invalid),) * self._count_parameters(first + 2)
                self.salvage = n.Clause(
                    name_span, keyword, name, name_span, parameters, result or invalid, None, broken
                )
        return n.Clause(self.span(first), keyword, name, name_span, parameters, result, guard, body)

    def _count_parameters(self, opener: int) -> int:
        if self.kinds[opener] != "(":
            return 0
        at, count, fresh = opener + 1, 0, True
        while (kind := self.kinds[at]) not in (")", "do", "eof"):
            if kind != "line":
                count += fresh
                fresh = kind == ","
            at = self.partners.get(at, at) + 1
        return count

    def _parameter(self) -> n.Parameter:
        if self.kinds[self.at] == "key":
            self.fail("a parameter's type follows `::`", f"write `{self.texts[self.at][:-1]} :: Type`")
        first, pattern, annotation = self.at, self.pattern(), self.annotation()
        return n.Parameter(self.span(first), pattern, annotation)

    def _type_declaration(self, first: int, opaque: bool) -> n.TypeDeclaration:
        if "." in self.texts[self.at]:
            self.fail("the name of a type cannot have a dot")
        name = self.take()
        span = self.span(self.at - 1)
        parameters = self.enclosed(self._type_parameter) if self.kinds[self.at] == "(" else ()
        header = n.TypeDeclaration(span, name, span, parameters, n.Invalid(span), opaque)
        if not self.depth:
            self.salvage = header
        self.expect_infix("=")
        self.accept("|")
        body = self.type()
        return replace(header, span=self.span(first), body=body)

    def _type_parameter(self) -> str:
        return self.take() if self.kinds[self.at] == "Upper" else self.expect("name", "a type variable")

    def _struct_declaration(self, first: int, indent: int) -> n.StructDeclaration:
        if not self.depth:
            self.salvage = n.StructDeclaration(self.span(first), self._guess_fields())
        if self.kinds[self.at] != "do":
            self.unexpected("`do`", "list the fields in a block:\n    defstruct do\n      name :: String\n    end")
        self.begin()
        fields = self.lines(self._field_declaration, indent)
        self.finish(first, indent)
        return n.StructDeclaration(self.span(first), fields)

    def _guess_fields(self) -> tuple[n.FieldDeclaration, ...]:
        """Each name that starts a line or is a key or an atom, as an optional field of any type."""
        invalid, names = n.Invalid(self.span(self.at - 1)), []
        at = self.at
        while (kind := self.kinds[at]) not in ("end", "eof", "defstruct"):
            if kind in ("key", "atom") or (kind == "name" and self.kinds[at - 1] == "line"):
                names.append(self.texts[at].strip(":"))
            at += 1
        return tuple(n.FieldDeclaration(invalid.span, name, invalid, invalid) for name in dict.fromkeys(names))

    def _field_declaration(self) -> n.FieldDeclaration:
        first = self.at
        if self.kinds[first] == "key":
            self.fail("a field's type follows `::`", f"write `{self.texts[first][:-1]} :: Type`")
        name = self.take() if self.kinds[first] in KEYWORDS else self.expect("name", "the name of a field")
        self.expect_infix("::")
        written = self.type()
        default = self.expression() if self.accept_infix("=") else None
        return n.FieldDeclaration(self.span(first), name, written, default)

    def _module_path(self) -> tuple[n.ModuleName, ...]:
        prefix = self.module_name()
        if not self.accept("."):
            return (prefix,)
        if self.kinds[self.at] != "{":
            self.unexpected("a module name or `{`")
        modules = self.enclosed(self.module_name)
        if not modules:
            self.fail("name at least one module between the braces", token=self.at - 1)
        return tuple(n.ModuleName(module.span, f"{prefix.name}.{module.name}") for module in modules)

    def _option(self, *keys: str) -> str:
        if not self.accept_infix(","):
            return ""
        if self.kinds[self.at] != "key" or self.texts[self.at] not in keys:
            self.unexpected(" or ".join(f"`{key}`" for key in keys))
        return self.key()

    def _alias(self, first: int) -> n.Alias:
        modules = self._module_path()
        names = [module.name.rpartition(".")[2] for module in modules]
        if self._option("as:"):
            if len(modules) > 1 or "." in self.texts[self.at]:
                self.fail("`as:` gives one module one name, with no dots")
            names = [self.module_name().name]
        return n.Alias(self.span(first), tuple(zip(modules, names)))

    def _import(self, first: int) -> n.Import:
        modules, option = self._module_path(), self._option("only:", "except:")
        if option and self.kinds[self.at] != "[":
            self.unexpected("a list such as `[name: 1]`")
        entries = self.enclosed(self._import_entry) if option else ()
        return n.Import(self.span(first), modules, option, entries)

    def _import_entry(self) -> n.ImportEntry:
        first, name = self.at, self.expect("key", "`name: arity` or `type: Name`")[:-1]
        if name == "type" and self.kinds[self.at] in ("Upper", "name"):
            name = self.take()
            return n.ImportEntry(self.span(first), name, None)
        arity = self.texts[self.at]
        if self.kinds[self.at] != "number" or not arity.isdigit() or len(arity) > 4:
            self.unexpected("the number of parameters")
        self.at += 1
        return n.ImportEntry(self.span(first), name, int(arity))
