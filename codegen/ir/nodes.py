"""Functions as structured statements over numbered locals, each of which is bound once.

Nothing is implicit: an operand has exactly the type that its position wants. Control never runs off the end of
a body, whose last statement is a `Return`, `Break`, `Panic` or `Unreachable`. A local is in
scope for the rest of the body that binds it. Only a `Return` reads a local of type `Never`.

Lowering says nothing of ownership; the nodes marked "from the passes" never come from it. Projections
(`Field`, `Head`, `Tail`, `Project`, `Open`) and tests only look at their subject. Constructors store their operands.
"""

from __future__ import annotations

from cache.record import Record
from codegen.ir.instances import ConstantData, Instance, Literal
from queries.hir.constant_values import ValueTable
from queries.places import Place
from queries.types.graph import Type


class CallSite(Place, frozen=True):
    """The place of a call that a stack trace lists. `caller` names the function that makes it, as `Module.name/1`."""

    caller: str


Local = int  # Indexes `Function.types`.
Site = (
    Place | CallSite | None
)  # The place that a panic reports. `None` stands for the caller's site: see `inherits_site`.


# Values. The type of each is that of the local that it is bound to.


class Constant(Record, frozen=True):
    """A number, `String`, `Atom` or `Bool` ("true"), or the one value of an atom, literal, `true` or `Nil` type."""

    text: str


class Make(Record, frozen=True):
    """A tuple, or a struct with its fields in declared order."""

    fields: tuple[Local, ...]


class Field(Record, frozen=True):
    subject: Local
    index: int


class MakeList(Record, frozen=True):
    """The elements in front of `rest`, or of the empty list."""

    elements: tuple[Local, ...]
    rest: Local | None


class IsEmpty(Record, frozen=True):
    subject: Local


class Head(Record, frozen=True):
    subject: Local


class Tail(Record, frozen=True):
    subject: Local


class Inject(Record, frozen=True):
    """Puts a value in a union, of which its type is a member. `Bool` is the union of `true` and `false`."""

    subject: Local


class IsMember(Record, frozen=True):
    """Whether a union's tag is that of `member`."""

    subject: Local
    member: Type


class Project(Record, frozen=True):
    """Takes a value out of a union whose tag is known."""

    subject: Local


class Seal(Record, frozen=True):
    """Makes an opaque value of its representation."""

    subject: Local


class Open(Record, frozen=True):
    """The representation of an opaque value."""

    subject: Local


class Closure(Record, frozen=True):
    """A function value. `code` takes the captures, then the arguments."""

    code: Instance
    captures: tuple[Local, ...]


class Call(Record, frozen=True):
    """A tail call is one whose result is returned by the next statement."""

    callee: Instance
    arguments: tuple[Local, ...]
    site: Site


class Apply(Record, frozen=True):
    callee: Local
    arguments: tuple[Local, ...]
    site: Site


class Primitive(Record, frozen=True):
    name: str
    arguments: tuple[Local, ...]
    site: Site


class ForeignCall(Record, frozen=True):
    """Calls C, and only reads its arguments. In the place of each one that is a function, C gets one of `callbacks`."""

    symbol: str
    arguments: tuple[Local, ...]
    callbacks: tuple[Instance, ...]
    is_pure: bool
    site: Site


class Operation(Record, frozen=True):
    """`+ - * / rem negate not == != < <= > >=` on operands of one type.

    Equality is for every type and ignores tags: the members of a union may overlap.
    """

    operator: str
    operands: tuple[Local, ...]
    site: Site


class Concat(Record, frozen=True):
    """Of strings; after folding, also of integers, which stand for their digits."""

    parts: tuple[Local, ...]


class Static(Record, frozen=True):
    """A value that is built once, at its first use, and that belongs to no function."""

    literal: Literal | ConstantData


class Data(Record, frozen=True):
    """Builds a whole value. It is all that the function of a `ConstantData` does."""

    table: ValueTable


# Values from the passes


class Hole(Record, frozen=True):
    """A placeholder for the field of a new cell that is filled later: see `Link`."""


class Rebuild(Record, frozen=True):
    """Builds `value` in the cell that `Dismantle` freed from `spare`, or else in a new one."""

    spare: Local
    value: Make | MakeList


Value = (
    Constant | Make | Field | MakeList | IsEmpty | Head | Tail | Inject | IsMember | Project | Seal | Open | Closure
    | Call | Apply | Primitive | ForeignCall | Operation | Concat | Static | Data | Hole | Rebuild
)  # fmt: skip


# Statements


class Let(Record, frozen=True):
    local: Local
    value: Value


class If(Record, frozen=True):
    """Runs `body` when the `Bool` is `expected`, and otherwise the statements that follow."""

    condition: Local
    expected: bool
    body: Body


class Block(Record, frozen=True):
    """A join point. Some `Break` in `body` has this label; it binds `results` and goes to the next statement."""

    label: int
    results: tuple[Local, ...]
    body: Body


class Break(Record, frozen=True):
    label: int
    values: tuple[Local, ...]


class Return(Record, frozen=True):
    value: Local


class Panic(Record, frozen=True):
    message: Local
    site: Site


class Unreachable(Record, frozen=True):
    pass


# Statements from the passes


class Retain(Record, frozen=True):
    local: Local


class Release(Record, frozen=True):
    local: Local


class Dismantle(Record, frozen=True):
    """Releases a value but keeps a reference to each of the fields `kept`; with `spare`, also its cell if that is free.

    A list's fields are its head and tail. A union's is the member that it has wrapped, by that member's index.
    """

    local: Local
    kept: tuple[int, ...]
    spare: bool = False


class Discard(Record, frozen=True):
    """Frees a spare cell that no `Rebuild` will use."""

    spare: Local


class Link(Record, frozen=True):
    """Makes `value` the result. What is returned from now on goes into the field `index` of `cell`, which it holds."""

    value: Local
    cell: Local
    index: int


Statement = Let | If | Block | Break | Return | Panic | Unreachable | Retain | Release | Dismantle | Discard | Link
Body = tuple[Statement, ...]


class Function(Record, frozen=True):
    """The first `arity` locals are the parameters; a closure keeps the first `captures` of its code's.

    Labels are unique in the function, and below `labels`. The caller keeps the parameters that are `borrowed`.
    """

    instance: Instance
    arity: int
    captures: int
    result: Type
    types: tuple[Type, ...]
    labels: int
    body: Body
    borrowed: tuple[Local, ...] = ()
