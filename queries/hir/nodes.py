"""The typed tree of one overload: names resolved, calls dispatched, sugar gone.

Widening is implicit. An expression may have a subtype of the type that its position wants (a branch of an `If`,
an argument, an element, a result), and lowering converts it. So is narrowing: a pattern is matched against the
whole type of its subject, and a `Bind` has the type that the value is known to have there. In an opaque type's
own module, the type and its representation stand for one another in the same implicit way.
"""

from __future__ import annotations

from typing import TypeGuard

from cache.record import Record
from queries.diagnostics import Diagnostic
from queries.places import Span
from queries.scopes.families import FunctionId
from queries.types.constraints import Constraint
from queries.types.graph import Type

ARITHMETIC = frozenset(("+", "-", "*", "/", "rem", "negate"))  # The other operators give a `Bool`.
DBG = "dbg"  # The primitive that writes its arguments, a label and a value, and gives that value.


class Variable(Record, frozen=True):
    """`index` is unique within the `Function`, its local functions included."""

    index: int
    name: str
    type: Type


class Target(Record, frozen=True):
    """One link of a fallback chain. `parameters` and `result` have the type arguments applied already."""

    function: FunctionId | int  # An int indexes `Function.locals`.
    type_arguments: tuple[Type, ...]  # One for each of the callee's `type_variables`.
    parameters: tuple[Type, ...]
    result: Type
    is_protocol_function: bool = False
    bounds: tuple[Constraint, ...] = ()
    symbol: str = ""  # The C function, if it is an `extern`.


class Chain(Record, frozen=True):
    """The overloads tried in turn for arguments of these types."""

    arguments: tuple[Type, ...]
    targets: tuple[Target, ...]
    covers: bool  # The last target always matches; otherwise the chain may run out.
    scopes: tuple[str, ...]  # For the panic when it does.


class Dispatch(Record, frozen=True):
    """With several chains a union was split: the first chain whose types hold the run-time values is used."""

    name: str
    chains: tuple[Chain, ...]


# Patterns


class Wildcard(Record, frozen=True):
    pass


class Bind(Record, frozen=True):
    span: Span
    variable: Variable


class Equals(Record, frozen=True):
    """A literal, a constant, a pin, or the second use of a name. Its type may be any that overlaps the subject's."""

    value: Expr


class Both(Record, frozen=True):
    left: Pattern
    right: Pattern


class Prefix(Record, frozen=True):
    """Matches a string that starts with `text`, and whose remainder matches `rest`."""

    text: str
    rest: Pattern


class Typed(Record, frozen=True):
    """Matches the values that are in `type` and that match `pattern`."""

    type: Type
    pattern: Pattern


class TuplePattern(Record, frozen=True):
    elements: tuple[Pattern, ...]


class ListPattern(Record, frozen=True):
    elements: tuple[Pattern, ...]
    rest: Pattern | None


class MapPattern(Record, frozen=True):
    entries: tuple[tuple[Expr, Pattern], ...]


class StructPattern(Record, frozen=True):
    """Matches the struct of `type`, whatever its arguments are."""

    span: Span
    type: Type
    fields: tuple[tuple[str, Pattern], ...]


class SegmentFormat(Record, frozen=True):
    """How a value of `type`, a number type or `Bytes`, is laid out in `<<...>>`.

    `bits` is zero but for a bit field. Bytes with no `size` may have any.
    """

    span: Span
    type: Type
    bits: int
    size: Expr | None
    is_little: bool


class BytesPattern(Record, frozen=True):
    segments: tuple[tuple[Pattern, SegmentFormat], ...]


# Expressions


class Node(Record, frozen=True):
    span: Span  # Relative to the item of the enclosing top-level clause.
    type: Type


class Constant(Node, frozen=True):
    """`type` is a number type, `String`, `Bool`, `Nil`, one atom or a literal type, or `Bytes` in a segment.

    `text` is the decimal digits, the string, `true` or `false`, or the atom's name.
    """

    text: str


class Read(Node, frozen=True):
    variable: int


class Tuple(Node, frozen=True):
    elements: tuple[Expr, ...]


class List(Node, frozen=True):
    elements: tuple[Expr, ...]
    rest: Expr | None


class Map(Node, frozen=True):
    entries: tuple[tuple[Expr, Expr], ...]


class Bytes(Node, frozen=True):
    segments: tuple[tuple[Expr, SegmentFormat], ...]


class Struct(Node, frozen=True):
    """Fields are in the order of evaluation, after `base`. With no base all are there, defaults as calls."""

    base: Expr | None
    fields: tuple[tuple[str, Expr], ...]
    # A new generic struct's type and those of its `fields`, in terms of its parameters. Its literals may be retyped.
    declared: tuple[Type, ...] = ()


class Field(Node, frozen=True):
    """The subject is a struct, or a union of structs that all have the field. A tuple's is named by its position."""

    subject: Expr
    name: str


class Call(Node, frozen=True):
    dispatch: Dispatch
    arguments: tuple[Expr, ...]
    name_span: Span


class FunctionValue(Node, frozen=True):
    """A function's name as a value. Calling it dispatches on arguments of the parameter types in `type`."""

    dispatch: Dispatch


class Apply(Node, frozen=True):
    """A call of a value of type `signature`, which is a supertype of the callee's own."""

    callee: Expr
    signature: Type
    arguments: tuple[Expr, ...]


class Primitive(Node, frozen=True):
    """`@name(...)` in the standard library."""

    name: str
    arguments: tuple[Expr, ...]


def is_dbg(node: Node) -> TypeGuard[Primitive]:
    return type(node) is Primitive and node.name == DBG


class Operation(Node, frozen=True):
    """`+ - * / rem negate not == != < <= > >=` on operands that are first widened to `operand_type`."""

    operator: str
    operand_type: Type
    operands: tuple[Expr, ...]


class Comparison(Node, frozen=True):
    """`< <= > >=` by a call of `Ordered.compare`. Operands that turn out to be built in use the operator itself."""

    operator: str
    call: Call


class ProtocolValue(Node, frozen=True):
    """The value is first widened to `payload`."""

    value: Expr
    payload: Type


class Concat(Node, frozen=True):
    """Strings joined, by `<>` or by interpolation."""

    parts: tuple[Expr, ...]


class SizeOf(Node, frozen=True):
    measured: Type


class Unwrap(Node, frozen=True):
    """`operand!`: the payload of `{:ok, _}` when `tagged`, else whatever is not `nil`."""

    operand: Expr
    tagged: bool


class Panic(Node, frozen=True):
    message: Expr


class Return(Node, frozen=True):
    """Leaves the innermost function, local or not."""

    value: Expr


class EntryFailure(Node, frozen=True):
    """A `?` is about to leave the top-level function. If the program started there, this reports it and exits."""

    failure: Expr


class Assign(Node, frozen=True):
    """Panics unless the pattern matches the value, widened to `type`. Its own value is that value."""

    pattern: Pattern
    value: Expr
    total: bool


class Block(Node, frozen=True):
    """Never empty; the last expression is the value."""

    body: tuple[Expr, ...]


class If(Node, frozen=True):
    """The first branch whose condition holds. `cond`, `and` and `or` are this too."""

    branches: tuple[tuple[Expr, Expr], ...]
    otherwise: Expr


class Arm(Record, frozen=True):
    pattern: Pattern
    guard: Expr | None
    body: Expr


class Case(Node, frozen=True):
    """The arms are exhaustive."""

    subject: Expr
    arms: tuple[Arm, ...]


class Step(Record, frozen=True):
    pattern: Pattern
    value: Expr
    failure: Type  # Holds every value that the pattern can fail on; `Never` if there is none.
    guard: Expr | None = None


class With(Node, frozen=True):
    """A value that fails its step is converted to `failure` and given to the arms, which are exhaustive."""

    steps: tuple[Step | Expr, ...]
    body: Expr
    failure: Type
    arms: tuple[Arm, ...]


class Invalid(Node, frozen=True):
    """What could not be checked. A program with one is never lowered. `parts` is for the editor."""

    parts: tuple[Expr, ...] = ()


class PendingLambda(Node, frozen=True):
    """Stands for a `fn` while its call's overload is being chosen, and is in no finished tree."""

    is_faulty: bool
    unmet: Type | None = None  # The result type that the overload demands, if the body does not give it.


# Functions


class Clause(Record, frozen=True):
    item: str
    name_span: Span
    patterns: tuple[Pattern, ...]
    guard: Expr | None
    body: Expr
    is_pure: bool = False


class LocalFunction(Record, frozen=True):
    """One overload of a local family, lifted out of its block.

    It sees the type variables of the functions around it. `captures` is complete: it includes what the
    local functions that this one calls or names need, and all of it is in scope wherever this one is used.
    """

    name: str
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type
    clauses: tuple[Clause, ...]
    total: bool
    captures: tuple[Variable, ...]


class Function(Record, frozen=True):
    """`total` says that some clause matches all arguments of the parameter types."""

    id: FunctionId
    file: str
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type
    clauses: tuple[Clause, ...]
    total: bool
    locals: tuple[LocalFunction, ...]
    diagnostics: tuple[Diagnostic, ...]
    inferred: bool = False  # No clause has a written return type.
    refinements: tuple[tuple[str, Expr], ...] = ()  # The guards that the purity check must see, with their items.
    callees: tuple[FunctionId, ...] = ()  # All that it calls or names, in its local functions too.
    # The user's functions that it instantiates at a type built around a variable. It stands for its own local ones.
    wrapping: tuple[FunctionId, ...] = ()
    dropped: tuple[tuple[str, tuple[Expr, ...]], ...] = ()  # For each statement that may drop a result: item, suspects.
    returns_early: bool = False
    is_protocol_function: bool = False  # Its clauses, if it has any, are the default.
    calls_bounded: bool = False  # False only if it uses no function that has bounds.
    symbol: str = ""  # The C function, if it is an `extern`.


Pattern = (
    Wildcard | Bind | Equals | Both | Prefix | Typed | TuplePattern | ListPattern | MapPattern | StructPattern
    | BytesPattern
)  # fmt: skip
Expr = (
    Constant | Read | Tuple | List | Map | Struct | Field | Call | FunctionValue | Apply | Primitive | Operation
    | Concat | SizeOf | Unwrap | Panic | Return | EntryFailure | Assign | Block | If | Case | With | Invalid
    | PendingLambda | Comparison | ProtocolValue | Bytes
)  # fmt: skip
