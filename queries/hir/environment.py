"""What is visible at one point of a function: its variables, and the local functions around it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from queries.diagnostics import Label
from queries.hir import nodes as hir
from queries.places import Span
from queries.syntax import nodes as ast
from queries.types.build import ERROR
from queries.types.constraints import Constraint
from queries.types.graph import Type


def name_key(name: str, mark: str) -> str:
    return f"{name} {mark}" if mark else name


@dataclass(slots=True)
class Use:
    """A call or mention of a local function, at a time when `variables_bound` variables existed."""

    callee: Frame
    name: str
    span: Span
    variables_bound: int
    env: Env


@dataclass(eq=False, slots=True)
class Frame:
    """One function body, top-level or local, as an owner of variables."""

    captures: set[int] = field(default_factory=set)
    uses: list[Use] = field(default_factory=list)
    around_loop: Frame | None = None  # For the body of a `for`, which is a function only once it is compiled.
    result: Type | None = None  # What a `?` must fit, in the clause that is being checked.
    failures: list[Type] = field(default_factory=list)  # What each `?` returns.

    @property
    def function(self) -> Frame:
        return self.around_loop.function if self.around_loop else self


class Trial(NamedTuple):
    """What came of checking a `fn` with this hint at its result."""

    hint: Type
    result: Type
    is_faulty: bool


class FixedPoint(NamedTuple):
    """Where a call's type variables settled, given the types of its other arguments and of what its `fn`s capture."""

    inputs: tuple[Type, ...]
    guesses: dict[str, Type]


@dataclass(eq=False, slots=True)
class Local:
    """One overload of a local family, or with no `clauses` a `fn`.

    `check` checks its body, once, and gives its result type.
    """

    index: int
    name: str
    type_variables: tuple[str, ...]
    parameters: tuple[Type, ...]
    result: Type | None
    clauses: tuple[ast.Clause, ...]
    check: Callable[[Local], Type]
    frame: Frame = field(default_factory=Frame)
    started: bool = False
    consulted: bool = False  # Its result was asked for while it was being checked.
    bodies: tuple[hir.Clause, ...] = ()
    inferred: Type = ERROR
    total: bool = False
    bounds: tuple[Constraint, ...] = ()

    @property
    def unannotated(self) -> list[ast.Clause]:
        return [clause for clause in self.clauses if clause.result is None]


@dataclass(slots=True)
class Env:
    """What is visible at one point. `families` has a table for each block that declares some, innermost first."""

    frame: Frame
    directives: tuple[ast.Directive, ...]
    variables: dict[str, hir.Variable]
    families: tuple[dict[str, list[Local]], ...]
    type_variables: frozenset[str]
    expansions: tuple[tuple[Span, Label], ...]
    assumptions: tuple[Constraint, ...] = ()  # The bounds of the functions around, and all that those imply.

    def child(self) -> Env:
        return Env(
            self.frame,
            self.directives,
            self.variables.copy(),
            self.families,
            self.type_variables,
            self.expansions,
            self.assumptions,
        )
