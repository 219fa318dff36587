"""Collects the statements of one function, and drops the code that cannot be reached."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NoReturn

from codegen.ir import nodes as ir
from codegen.ir.instances import Instance
from queries.ids import ModuleId
from queries.types.build import BOOL, NEVER
from queries.types.graph import SINGLETON_KINDS, Type

Finish = Callable[[ir.Local], NoReturn]
Exit = Callable[[], NoReturn]


class Ended(Exception):
    """The current body has its last statement. Unwinds to whatever opened that body."""


class Builder:
    def __init__(self, parameters: Sequence[Type], home: ModuleId) -> None:
        self.home = home
        self.arity = len(parameters)
        self.types = list(parameters)
        self.body: list[ir.Statement] = []
        self.labels = 0
        self.returns = True

    def function(self, instance: Instance, result: Type, emit: Callable[[], object], captures: int = 0) -> ir.Function:
        self.returns = result is not NEVER
        try:
            if NEVER not in self.types:
                emit()
            self.unreachable()
        except Ended:
            return ir.Function(instance, self.arity, captures, result, tuple(self.types), self.labels, tuple(self.body))

    def let(self, type: Type, value: ir.Value) -> ir.Local:
        local = len(self.types)
        self.types.append(type)
        self.body.append(ir.Let(local, value))
        if type is NEVER:
            # A loop that never ends is still made of tail calls.
            self.end(ir.Return(local) if isinstance(value, ir.Call) and not self.returns else ir.Unreachable())
        return local

    def constant(self, type: Type, text: str) -> ir.Local:
        return self.let(type, ir.Constant(text))

    def part(self, type: Type, projection: ir.Value) -> ir.Local:
        """A part of a value, which need not be read if its type has one value or none."""
        if type is NEVER:
            self.unreachable()
        return self.let(type, ir.Constant(type.label) if type.kind in SINGLETON_KINDS else projection)

    def end(self, statement: ir.Statement) -> NoReturn:
        self.body.append(statement)
        raise Ended

    def unreachable(self) -> NoReturn:
        self.end(ir.Unreachable())

    def give(self, value: ir.Local) -> NoReturn:
        self.end(ir.Return(value))

    def when(self, condition: ir.Local, expected: bool, emit: Callable[[], object]) -> None:
        """A branch. `emit` ends it, and what is emitted afterwards is the other branch."""
        outer, self.body = self.body, []
        try:
            emit()
            self.unreachable()
        except Ended:
            outer.append(ir.If(condition, expected, tuple(self.body)))
            self.body = outer

    def each_member(self, subject: ir.Local, members: Sequence[Type], emit: Callable[[ir.Local], object]) -> NoReturn:
        """Branches on a tag that is known to be one of `members`. `emit` gets the bare value, and ends its branch."""
        for member in members[:-1]:

            def branch(member: Type = member) -> None:
                emit(self.project(subject, member))

            self.when(self.let(BOOL, ir.IsMember(subject, member)), True, branch)
        if members:
            emit(self.project(subject, members[-1]))
        self.unreachable()

    def project(self, subject: ir.Local, member: Type) -> ir.Local:
        return subject if self.types[subject] is member else self.part(member, ir.Project(subject))

    def inject(self, subject: ir.Local, union: Type) -> ir.Local:
        return subject if self.types[subject] is union else self.let(union, ir.Inject(subject))

    def open(self, subject: ir.Local) -> ir.Local:
        return self.part(self.types[subject].children[0], ir.Open(subject))


class Join:
    """`with Join(builder, types) as join:` emits a block. Each `jump` goes to what is emitted after it."""

    def __init__(self, builder: Builder, types: Sequence[Type] = ()) -> None:
        self.builder = builder
        self.types = types
        self.label = builder.labels
        builder.labels += 1
        self.outer = builder.body
        self.jumps = 0
        self.inner: list[ir.Statement] = []
        self.before_jumps = 0  # How many statements of the block were complete at its first jump.
        self.results: tuple[ir.Local, ...] = ()

    def jump(self, *values: ir.Local) -> NoReturn:
        if not self.jumps:
            self.before_jumps = len(self.inner)
        self.jumps += 1
        self.builder.end(ir.Break(self.label, values))

    def __enter__(self) -> Join:
        self.builder.body = self.inner
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, Ended):
            return False
        builder = self.builder
        body, builder.body = builder.body, self.outer
        last = body[-1]
        if not self.jumps:
            self.outer += body
            return False
        if self.jumps == 1 and isinstance(last, ir.Break) and last.label == self.label:
            self.outer += body[:-1]
            self.results = last.values
        else:
            self.results = tuple(range(len(builder.types), len(builder.types) + len(self.types)))
            builder.types += self.types
            # Blocks that only lead up to this one go before it, or a long chain of `and` would nest too deep for Zig.
            leading = max((n + 1 for n in range(self.before_jumps) if type(body[n]) is ir.Block), default=0)
            self.outer += [*body[:leading], ir.Block(self.label, self.results, tuple(body[leading:]))]
        return True
