"""Blocks, and the local functions that they hoist.

A local function's body is checked when its block ends, with the bindings that were visible where it was
written, or earlier if a call needs its inferred result.
"""

from collections.abc import Sequence
from typing import get_args

from queries.hir import nodes as hir
from queries.hir.clauses import Clauses
from queries.hir.context import Checker
from queries.hir.environment import Env, Local, name_key
from queries.hir.patterns import bound_names
from queries.hir.results import joined_result
from queries.scopes.overloads import all_arities, group_family, renamed
from queries.syntax import nodes as ast
from queries.syntax.desugar import at_arity
from queries.types.build import ERROR, NIL
from queries.types.graph import Type

_DECLARATIONS = frozenset((*get_args(ast.Item), ast.MacroSite))


def check_block(cx: Checker, node: ast.Block, hint: Type | None) -> hir.Expr:
    statements = node.statements
    if len(statements) == 1 and type(statements[0]) not in _DECLARATIONS and type(statements[0]) is not ast.Assign:
        return cx.expr(statements[0], hint)
    outer = cx.env
    cx.env = outer.child()
    hoisted = None if _DECLARATIONS.isdisjoint(map(type, statements)) else _Hoisted(cx, statements)
    body: list[hir.Expr] = []
    last = len(statements) - 1
    for index, statement in enumerate(statements):
        if hoisted is not None:
            hoisted.position = index
            if type(statement) in _DECLARATIONS:
                hoisted.reach(statement)
                continue
        body.append(cx.expr(statement, hint) if index == last else cx.dropped(statement))
    if not statements or type(statements[-1]) in _DECLARATIONS:
        body.append(hir.Constant(statements[-1].span if statements else node.span, NIL, "nil"))
    if hoisted is not None:
        hoisted.finish()
    cx.env = outer
    return hir.Block(node.span, body[-1].type, tuple(body))


class _Hoisted:
    """The declarations of one block."""

    def __init__(self, cx: Checker, statements: Sequence[ast.Statement]) -> None:
        self.position = 0
        self._cx = cx
        self._env = cx.env
        self._statements = statements
        self._positions = {id(statement): index for index, statement in enumerate(statements)}
        self._written_at: dict[int, Env] = {}
        self._locals: list[Local] = []
        families: dict[str, list[ast.Clause]] = {}
        before = cx.env.directives
        for statement in statements:
            if isinstance(statement, ast.Clause):
                families.setdefault(name_key(statement.name, statement.mark), []).append(statement)
            elif isinstance(statement, ast.Directive):
                cx.env.directives += (statement,)
            elif isinstance(statement, ast.MacroSite):
                cx.sites[statement.label] = cx.env
        table = {
            key: [local for arity in all_arities(named) for local in self._declare(named, arity)]
            for key, named in families.items()
        }
        cx.env.directives = before
        if table:
            cx.env.families = (table, *cx.env.families)

    def _declare(self, named: list[ast.Clause], arity: int) -> list[Local]:
        cx, scope, declared = self._cx, self._cx.scope(), []
        for group in group_family(scope, named, arity, cx.env.type_variables):
            own = tuple(renamed(at_arity(named[index], arity), renaming) for index, renaming in group.members)
            for clause, (index, _) in zip(own, group.members, strict=True):
                self._positions[id(clause)] = self._positions[id(named[index])]
            types = group.type_variables, group.parameters, group.result
            local = Local(len(cx.locals), named[0].name, *types, own, self._check, bounds=group.bounds)
            cx.locals.append(local)
            declared.append(local)
        cx.absorb(scope)
        self._locals += declared
        return declared

    def reach(self, statement: ast.Statement) -> None:
        cx = self._cx
        if isinstance(statement, ast.Clause):
            self._written_at[self.position] = cx.env.child()
        elif isinstance(statement, ast.MacroSite):
            cx.sites[statement.label] = cx.env.child()
        elif isinstance(statement, ast.Directive):
            scope = cx.scope()
            scope.validate(statement)
            cx.absorb(scope)
            cx.env.directives += (statement,)
        else:
            cx.error("syntax", "this can be declared only in a module, not in a function", statement.span)

    def finish(self) -> None:
        for local in self._locals:
            if not local.started:
                self._check(local)

    def _visible_to(self, clause: ast.Clause) -> Env:
        position = self._positions[id(clause)]
        if position in self._written_at:
            return self._written_at[position].child()
        cx = self._cx
        cx.env = self._env.child()
        for statement in self._statements[self.position : position]:
            if isinstance(statement, ast.Directive):
                cx.env.directives += (statement,)
            elif isinstance(statement, ast.Assign):
                for key in bound_names(statement.pattern):
                    cx.env.variables[key] = cx.declare(key.partition(" ")[0], ERROR, None)
                    cx.awaited[cx.env.variables[key].index] = statement.span
        return cx.env

    def _check(self, local: Local) -> Type:
        """A recursive use finds the written type, or else the error type; `settle_captures` reports it."""
        cx = self._cx
        if local.started:
            local.consulted = local.consulted or not local.bodies
            return local.inferred
        local.started, local.inferred = True, local.result or ERROR
        cx.started.append(local)
        outer, clauses, bodies = cx.env, Clauses(cx, local.parameters, len(local.clauses), local.bounds), []
        for clause in local.clauses:
            cx.env = self._visible_to(clause)
            cx.env.frame = local.frame
            bodies.append(clauses.check(clause, local.type_variables, local.result))
        cx.env = self._env
        local.bodies, local.total = tuple(bodies), clauses.total()
        local.inferred = joined_result(cx, local.clauses, bodies, local.result)
        cx.env = outer
        return local.inferred
