"""The syntax tree.

An *item* is a declaration directly inside a module. Its spans count from its own first character, and its
`item` field is a name that is unique in the file and that edits to other items do not change. What a macro call
declares is named `CALL/N`, and its spans count from that call.

A `mark` is empty in what the user wrote; see `hygiene.py`.
"""

from __future__ import annotations

from typing import Final

from cache.record import Record
from queries.places import Span

OWN_MODULE: Final = "__MODULE__"
SELF: Final = "Self"
BITS: Final = "bits"
BYTES: Final = "bytes"


class Node(Record, frozen=True):
    span: Span


class Invalid(Node, frozen=True):
    """Stands for an expression, pattern or type whose error has been reported already."""


class ModuleName(Node, frozen=True):
    """The name, like that of a `NamedType`, may start with `OWN_MODULE`."""

    name: str
    mark: str = ""


# Literals are expressions, patterns and (floats apart) types.


class Integer(Node, frozen=True):
    digits: str  # Decimal, with its sign. Text, because msgpack stops at 64 bits.


class Float(Node, frozen=True):
    digits: str  # As written, less underscores, so that each width rounds it once.


class String(Node, frozen=True):
    value: str


class Atom(Node, frozen=True):
    name: str


class Boolean(Node, frozen=True):
    value: bool


class Nil(Node, frozen=True):
    pass


# Types


class NamedType(Node, frozen=True):
    """`i64`, `a`, `Tree(a)` or `Geo.Point`: the name keeps its dots."""

    name: str
    arguments: tuple[TypeExpr, ...] = ()
    mark: str = ""


class TupleType(Node, frozen=True):
    elements: tuple[TypeExpr, ...]


class ListType(Node, frozen=True):
    element: TypeExpr


class MapType(Node, frozen=True):
    entries: tuple[tuple[TypeExpr, TypeExpr], ...]


class FieldType(Node, frozen=True):
    name: str
    type: TypeExpr


class StructType(Node, frozen=True):
    module: ModuleName
    fields: tuple[FieldType, ...] = ()


class FunctionType(Node, frozen=True):
    parameters: tuple[TypeExpr, ...]
    result: TypeExpr


class UnionType(Node, frozen=True):
    members: tuple[TypeExpr, ...]


# Patterns


class Wildcard(Node, frozen=True):
    pass


class Bind(Node, frozen=True):
    name: str
    mark: str = ""


class Pin(Node, frozen=True):
    name: str
    mark: str = ""


class TuplePattern(Node, frozen=True):
    elements: tuple[Pattern, ...]


class ListPattern(Node, frozen=True):
    elements: tuple[Pattern, ...]
    rest: Pattern | None = None


class MapPattern(Node, frozen=True):
    entries: tuple[tuple[Expr, Pattern], ...]


class FieldPattern(Node, frozen=True):
    name: str
    pattern: Pattern


class StructPattern(Node, frozen=True):
    module: ModuleName
    fields: tuple[FieldPattern, ...]


class BothPattern(Node, frozen=True):
    """`left = right`."""

    left: Pattern
    right: Pattern


class TypedPattern(Node, frozen=True):
    """`pattern :: T` inside another pattern. On a whole pattern, the type is the `annotation` of what holds it."""

    pattern: Pattern
    type: TypeExpr


class PrefixPattern(Node, frozen=True):
    """`"prefix" <> rest`."""

    prefix: String
    rest: Pattern


class Segment(Node, frozen=True):
    """A part of `<<...>>`. `format` is a number type's name, `BYTES`, `BITS`, or empty if there is no `::`.

    `size` counts bytes or bits. `byte_order` is "little", "big" or empty.
    """

    value: Expr | Pattern
    format: str = ""
    size: Size | None = None
    byte_order: str = ""

    @property
    def is_little(self) -> bool:
        return self.byte_order == "little"


class BytesPattern(Node, frozen=True):
    segments: tuple[Segment, ...]


# Expressions


class ConstantName(Node, frozen=True):
    """`@limit`, which is a pattern too. The name has no `@`."""

    name: str
    mark: str = ""


class Name(Node, frozen=True):
    name: str
    mark: str = ""


class QualifiedName(Node, frozen=True):
    module: ModuleName
    name: str


class Interpolation(Node, frozen=True):
    parts: tuple[Expr, ...]  # The text between the holes is in `String` nodes.
    mark: str = ""  # That of the name `to_string`.


class Tuple(Node, frozen=True):
    elements: tuple[Expr, ...]


class List(Node, frozen=True):
    elements: tuple[Expr, ...]
    rest: Expr | None = None


class Map(Node, frozen=True):
    entries: tuple[tuple[Expr, Expr], ...]


class Bytes(Node, frozen=True):
    segments: tuple[Segment, ...]


class Regex(Node, frozen=True):
    """`~r/source/flags`, both as they are written."""

    source: str
    flags: str


class FieldValue(Node, frozen=True):
    name: str
    value: Expr


class Struct(Node, frozen=True):
    """In a quote, `unquote_splicing(pairs)` among the fields is the value of a field with no name."""

    module: ModuleName
    fields: tuple[FieldValue, ...]
    base: Expr | None = None


class ProtocolValue(Node, frozen=True):
    """`Shape(circle)`."""

    protocol: ModuleName
    value: Expr


class Field(Node, frozen=True):
    subject: Expr
    name: str


class UnquotedField(Node, frozen=True):
    """`subject.unquote(name)` in a quote."""

    subject: Expr
    name: Unquote


class TupleField(Node, frozen=True):
    """`subject.0`."""

    subject: Expr
    position: int


class Index(Node, frozen=True):
    subject: Expr
    key: Expr


class Range(Node, frozen=True):
    first: Expr
    last: Expr
    step: Expr | None


class Call(Node, frozen=True):
    """`piped` says that the first argument came through `|>`. A trailing `do` block is a last `Block` argument."""

    callee: Expr
    arguments: tuple[Expr, ...]
    piped: bool = False


class Intrinsic(Node, frozen=True):
    """`@name(arguments)`. In the standard library this also calls a primitive."""

    name: str
    arguments: tuple[Expr, ...]


class SizeOf(Node, frozen=True):
    type: TypeExpr


class Unary(Node, frozen=True):
    operator: str
    operand: Expr


class Binary(Node, frozen=True):
    """`rem(a, b)` is this too. `not in` is one operator."""

    operator: str
    left: Expr
    right: Expr


class Unwrap(Node, frozen=True):
    operand: Expr


class Try(Node, frozen=True):
    """`operand?`. The `?` is the last character of the span."""

    operand: Expr


class Panic(Node, frozen=True):
    message: Expr


class Block(Node, frozen=True):
    statements: tuple[Statement, ...]


class If(Node, frozen=True):
    condition: Expr
    then: Block
    otherwise: Block | None


class Arm(Node, frozen=True):
    """A clause of a `case`, or of the `else` of a `with`."""

    pattern: Pattern
    annotation: TypeExpr | None
    guard: Expr | None
    body: Block


class Case(Node, frozen=True):
    subject: Expr
    arms: tuple[Arm, ...]


class CondArm(Node, frozen=True):
    condition: Expr
    body: Block


class Cond(Node, frozen=True):
    arms: tuple[CondArm, ...]


class Step(Node, frozen=True):
    """`pattern <- value`: a step of a `with`, or a generator of a `for`."""

    pattern: Pattern
    annotation: TypeExpr | None
    value: Expr
    guard: Expr | None = None


class With(Node, frozen=True):
    steps: tuple[Step | Assign | Expr, ...]
    body: Block
    arms: tuple[Arm, ...] | None


class For(Node, frozen=True):
    """The first item is a `Step`. An item that is an expression is a filter."""

    items: tuple[Step | Assign | Expr, ...]
    body: Block


class LambdaClause(Node, frozen=True):
    parameters: tuple[Parameter, ...]
    guard: Expr | None
    body: Block


class Lambda(Node, frozen=True):
    """`fn ... end`. There is at least one clause, and all have the same number of parameters."""

    clauses: tuple[LambdaClause, ...]


class Capture(Node, frozen=True):
    """`&body`, which uses each of the parameters `&1` to `&arity`."""

    body: Expr
    arity: int
    mark: str = ""


class CaptureParameter(Node, frozen=True):
    number: int
    mark: str = ""


class FunctionReference(Node, frozen=True):
    """`&name/arity`."""

    function: Name | QualifiedName
    arity: int


class Quote(Node, frozen=True):
    body: Block


class Unquote(Node, frozen=True):
    value: Expr
    splicing: bool = False


# Made by macro expansion alone


class Expansion(Node, frozen=True):
    """What a macro call became. Every node that the macro contributed has the span of the call."""

    body: Expr
    macro: str  # As shown to users: `Log.entry/1`.
    file: str  # Where the macro's clause is.
    item: str
    origin: Span = 0
    field: str = ""  # In derived code, the field that this part is about.


class Assertion(Node, frozen=True):
    """What `assert` stands for. `text` is the condition as it was written."""

    condition: Expr
    text: str


class Ascription(Node, frozen=True):
    """An argument for a macro parameter whose annotation is not `AST`."""

    value: Expr
    type: TypeExpr


class MacroSite(Node, frozen=True):
    """Stands where a local macro was written, so that its quotes can name what is visible there."""

    label: str


# Statements and declarations


class Assign(Node, frozen=True):
    pattern: Pattern
    annotation: TypeExpr | None
    value: Expr


class Parameter(Node, frozen=True):
    pattern: Pattern
    annotation: TypeExpr | None
    default: Expr | None = None


class Bound(Node, frozen=True):
    """`a: Container(e)` after `where`. `a: Add + Ordered` is two of these, with the same `variable`."""

    variable: NamedType
    protocol: NamedType


class Clause(Node, frozen=True):
    """One `def`, `defp` or `defmacro`. `item` is empty for a local one."""

    keyword: str
    name: str
    name_span: Span
    parameters: tuple[Parameter, ...]
    result: TypeExpr | None
    guard: Expr | None
    body: Block
    item: str = ""
    mark: str = ""
    pure: bool = False
    is_short_form: bool = False  # Made from the defaults of a clause with more parameters.
    bounds: tuple[Bound, ...] = ()
    has_body: bool = True  # A protocol's required function has none, and its `body` is empty.
    owner: str = ""  # The item of the `defimpl` that holds it.
    is_export: bool = False
    symbol: str = ""  # The C function that an `extern` declares. Its `body` is empty.


class ProtocolDeclaration(Node, frozen=True):
    """The line `defprotocol Name(e) where Self: Other do`. It is its module's first item, under the same name."""

    parameters: tuple[NamedType, ...]
    bounds: tuple[Bound, ...]
    item: str = ""


class Implementation(Node, frozen=True):
    """`defimpl Protocol(e), for: T where a: Other do`.

    As an item it spans its header alone, and its clauses are the items after it that name it as their `owner`. So an
    edit to one of them moves no span in another. In a quote it spans the whole form, and holds its `members`.
    """

    protocol: NamedType
    type: TypeExpr | None
    bounds: tuple[Bound, ...]
    members: Block | None = None
    item: str = ""


class ConstantDeclaration(Node, frozen=True):
    """`@name value`, or `@name :: T = value`. The name and its span leave out the `@`."""

    name: str
    name_span: Span
    annotation: TypeExpr | None
    value: Expr
    item: str = ""


class TypeDeclaration(Node, frozen=True):
    name: str
    name_span: Span
    parameters: tuple[str, ...]
    body: TypeExpr
    opaque: bool
    item: str = ""


class FieldDeclaration(Node, frozen=True):
    name: str
    type: TypeExpr
    default: Expr | None


class StructDeclaration(Node, frozen=True):
    fields: tuple[FieldDeclaration, ...]
    item: str = ""
    parameters: tuple[NamedType, ...] = ()


class Alias(Node, frozen=True):
    """Each module comes with its short name; `A.{B, C}` gives the full names `A.B` and `A.C`."""

    modules: tuple[tuple[ModuleName, str], ...]
    item: str = ""


class ImportEntry(Node, frozen=True):
    name: str
    arity: int | None  # None for `type: Name`.


class Import(Node, frozen=True):
    modules: tuple[ModuleName, ...]
    filter: str  # "", "only" or "except".
    entries: tuple[ImportEntry, ...]
    item: str = ""


class MacroCall(Node, frozen=True):
    """A call at module level, which must expand into declarations.

    `use Logger, "db"` has the keyword `use` and the call `Logger.__using__("db")`. The callee has the module's span.
    `derive A, B` has the keyword `derive` and the call `derive(A.__derive__, B.__derive__)`, with spans likewise.
    """

    call: Call
    item: str = ""
    keyword: str = ""


class Module(Record, frozen=True):
    """`name` is empty for the top-level items of a file. `name_span` counts from the `defmodule`, an item too."""

    name: str
    name_span: Span
    item: str
    items: tuple[Item, ...]


Literal = Integer | Float | String | Atom | Boolean | Nil
TypeExpr = (
    NamedType | TupleType | ListType | MapType | StructType | FunctionType | UnionType
    | Integer | String | Atom | Boolean | Nil | Unquote | Invalid
)  # fmt: skip
LeafPattern = Literal | Wildcard | Bind | Pin | ConstantName | Unquote | Invalid
Pattern = (
    LeafPattern | TuplePattern | ListPattern | MapPattern | StructPattern | BothPattern | TypedPattern | PrefixPattern
    | BytesPattern
)  # fmt: skip
Expr = (
    Literal | Name | QualifiedName | ConstantName | Interpolation | Tuple | List | Map | Struct | Field | TupleField
    | Index | Range | Call | Intrinsic | SizeOf | Unary | Binary | Unwrap | Try | Panic | Block | If | Case | Cond
    | With | For | Lambda | Capture | CaptureParameter | FunctionReference | Quote | Unquote | Expansion | Ascription
    | Assertion | ProtocolValue | UnquotedField | Bytes | Regex | Invalid
)  # fmt: skip
Size = Expr | Pin  # Only a macro can put more than a number or a name there.
Directive = Import | Alias
Item = (
    Clause | ConstantDeclaration | TypeDeclaration | StructDeclaration | ProtocolDeclaration | Implementation | Alias
    | Import | MacroCall
)  # fmt: skip
# Only a quote holds `defp`, `use`, and the declarations of constants, types and structs as statements.
Statement = Expr | Assign | Item | MacroSite
