"""Expressions. Those that branch hand their value to a destination, which keeps tail calls in tail position."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, NoReturn

from codegen.ir import nodes as ir
from codegen.ir.layout import representation
from codegen.lower import collections
from codegen.lower.builder import Finish, Join
from codegen.lower.call_sites import call_site
from codegen.lower.calls import call_extern, call_target, dispatch_call, function_value
from codegen.lower.context import Context
from codegen.lower.conversions import check, convert
from codegen.lower.matcher import Matcher, singleton
from codegen.lower.protocols import make_protocol_value
from codegen.lower.segments import build_bytes
from codegen.lower.sizes import size_of
from queries.hir import nodes as hir
from queries.hir.nodes import ARITHMETIC
from queries.scopes.fields import field_types
from queries.scopes.roots import may_be_root
from queries.types.build import BOOL, NEVER, NIL, STRING, atom
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype

_PAYLOAD = -1  # The index of the variable that `!` binds.


class Destination(NamedTuple):
    type: Type
    take: Finish


class Expressions:
    """`result` is where the function's own value goes."""

    def __init__(self, context: Context, result: Destination) -> None:
        self.context = context
        self.result = result
        self.matcher = Matcher(context, self.natural)
        self._tail: hir.Expr | None = None  # The last expression that was found to give the function's value.

    def enter_clause(self, clause: hir.Clause) -> None:
        self.context.item = clause.item

    def statement(self, node: hir.Expr) -> ir.Local:
        """For an expression that starts a line. A build for a debugger marks those."""
        return self.natural(node)

    def natural(self, node: hir.Expr) -> ir.Local:
        """Lowers an expression at its own type, with no conversion."""
        return self.value(node, self.context.concrete(node.type))

    def value(self, node: hir.Expr, wanted: Type) -> ir.Local:
        lower = _STRAIGHT.get(type(node))
        if lower:
            return convert(self.context, lower(self, node, wanted), wanted)
        if isinstance(node, hir.Call) and _is_direct(node.dispatch):
            return convert(self.context, self.direct_call(node), wanted)
        with Join(self.context, [wanted]) as done:
            self.into(node, Destination(wanted, done.jump))
        return done.results[0]

    def values(self, nodes: Sequence[hir.Expr], types: Sequence[Type]) -> tuple[ir.Local, ...]:
        return tuple([self.value(node, self.context.concrete(wanted)) for node, wanted in zip(nodes, types)])

    def into(self, node: hir.Expr, destination: Destination) -> NoReturn:
        if destination is self.result:
            self._tail = node
        lower = _BRANCHING.get(type(node))
        if lower:
            lower(self, node, destination)
        destination.take(self.value(node, destination.type))

    def deliver(self, destination: Destination, value: ir.Local) -> NoReturn:
        destination.take(convert(self.context, value, destination.type))

    def shape(self, node: hir.Expr, wanted: Type, kind: str) -> Type:
        """The type to build a literal with: if possible the wanted one, which saves converting it afterwards."""
        own = self.context.concrete(node.type)
        if own not in wanted.members:
            for member in wanted.members:
                if member.kind == kind and is_subtype(own, member, self.context.home):
                    return member
        return representation(own)

    def constant(self, node: hir.Constant, wanted: Type) -> ir.Local:
        only = singleton(node)
        if only and wanted is not node.type:
            return self.context.constant(only, only.label)
        return self.context.constant(node.type, node.text)

    def read(self, node: hir.Read, wanted: Type) -> ir.Local:
        return self.context.variables[node.variable]

    def make_tuple(self, node: hir.Tuple, wanted: Type) -> ir.Local:
        type = self.shape(node, wanted, Kind.TUPLE)
        return self.context.let(type, ir.Make(self.values(node.elements, type.children)))

    def make_list(self, node: hir.List, wanted: Type) -> ir.Local:
        type = self.shape(node, wanted, Kind.LIST)
        elements = self.values(node.elements, type.children * len(node.elements))
        rest = None if node.rest is None else self.value(node.rest, type)
        return self.context.let(type, ir.MakeList(elements, rest))

    def make_map(self, node: hir.Map, wanted: Type) -> ir.Local:
        type = self.shape(node, wanted, Kind.MAP)
        made = collections.empty(self.context, type)
        for entry in node.entries:
            made = collections.put(self.context, made, *self.values(entry, type.children))
        return made

    def make_bytes(self, node: hir.Bytes, wanted: Type) -> ir.Local:
        return build_bytes(self.context, node, self.natural)

    def make_struct(self, node: hir.Struct, wanted: Type) -> ir.Local:
        context = self.context
        type = self.shape(node, wanted, Kind.STRUCT)
        types = dict(field_types(context.db, type))
        base = None if node.base is None else self.natural(node.base) if type.children else self.value(node.base, type)
        given = {name: self.value(value, types[name]) for name, value in node.fields}
        fields = tuple(
            given[name] if base is None or name in given else self.kept(base, name, types[name]) for name in types
        )
        return context.let(type, ir.Make(fields))

    def kept(self, base: ir.Local, name: str, wanted: Type) -> ir.Local:
        """A field that an update keeps. The base of a generic struct may have other type arguments."""
        if self.context.types[base].kind == Kind.STRUCT:
            return convert(self.context, self.context.field(base, name), wanted)
        with Join(self.context, [wanted]) as done:
            self.read_field(base, name, Destination(wanted, done.jump))
        return done.results[0]

    def protocol_value(self, node: hir.ProtocolValue, wanted: Type) -> ir.Local:
        payload = self.value(node.value, self.context.concrete(node.payload))
        return make_protocol_value(self.context, self.context.concrete(node.type), payload)

    def comparison(self, node: hir.Comparison, wanted: Type) -> ir.Local:
        context, target = self.context, node.call.dispatch.chains[0].targets[0]
        if context.concrete(target.parameters[0]).kind in (Kind.NUMBER, Kind.STRING):
            operands = self.values(node.call.arguments, target.parameters)
            return context.let(BOOL, ir.Operation(node.operator, operands, None))
        is_strict = node.operator in ("<", ">")
        found = check(context, self.natural(node.call), atom("lt" if node.operator in ("<", ">=") else "gt"))
        return found if is_strict else context.let(BOOL, ir.Operation("not", (found,), None))

    def function_value(self, node: hir.FunctionValue, wanted: Type) -> ir.Local:
        return function_value(self.context, node.dispatch, representation(self.context.concrete(node.type)))

    def direct_call(self, node: hir.Call) -> ir.Local:
        target, site = node.dispatch.chains[0].targets[0], call_site(self.context, node, node is self._tail)
        if target.symbol:
            return call_extern(self.context, node, site, self.value)
        return call_target(self.context, target, self.values(node.arguments, target.parameters), site)

    def apply(self, node: hir.Apply, wanted: Type) -> ir.Local:
        signature, site = self.context.concrete(node.signature), call_site(self.context, node, node is self._tail)
        callee = self.value(node.callee, signature)
        call = ir.Apply(callee, self.values(node.arguments, signature.children), site)
        return self.context.let(signature.children[-1], call)

    def primitive(self, node: hir.Primitive, wanted: Type) -> ir.Local:
        call = ir.Primitive(node.name, tuple(map(self.natural, node.arguments)), self.context.site(node.span))
        return self.context.let(self.context.concrete(node.type), call)

    def operation(self, node: hir.Operation, wanted: Type) -> ir.Local:
        context, last = self.context, node.operands[-1]
        only = singleton(last) if isinstance(last, hir.Constant) else None
        if only and node.operator in ("==", "!="):
            same = check(context, self.value(node.operands[0], context.concrete(node.operand_type)), only)
            return same if node.operator == "==" else context.let(BOOL, ir.Operation("not", (same,), None))
        operands = self.values(node.operands, (node.operand_type, node.operand_type))
        if node.operator in ARITHMETIC:
            return context.let(
                context.types[operands[0]], ir.Operation(node.operator, operands, context.site(node.span))
            )
        may_hold_functions = bool(context.types[operands[0]].children) or context.types[operands[0]].kind == Kind.STRUCT
        site = context.site(node.span) if may_hold_functions and node.operator != "not" else None
        return context.let(BOOL, ir.Operation(node.operator, operands, site))

    def concat(self, node: hir.Concat, wanted: Type) -> ir.Local:
        return self.context.let(STRING, ir.Concat(tuple([self.value(part, STRING) for part in node.parts])))

    def size_of(self, node: hir.SizeOf, wanted: Type) -> ir.Local:
        return self.context.constant(node.type, str(size_of(self.context.db, self.context.concrete(node.measured))))

    def unwrap(self, node: hir.Unwrap, wanted: Type) -> ir.Local:
        context = self.context
        operand = self.natural(node.operand)
        fail = partial(context.panic, context.site(node.span), "cannot unwrap ", operand)
        if not node.tagged:
            context.when(check(context, operand, NIL), True, fail)
            return convert(context, operand, context.concrete(node.type))
        tag = hir.Equals(hir.Constant(node.span, atom("ok"), "ok"))
        payload = hir.Bind(node.span, hir.Variable(_PAYLOAD, "", node.type))
        self.matcher.bind([hir.TuplePattern((tag, payload))], [operand], fail)
        return context.variables[_PAYLOAD]

    def panic(self, node: hir.Panic, wanted: Type) -> ir.Local:
        self.context.end(ir.Panic(self.value(node.message, STRING), self.context.site(node.span)))

    def leave(self, node: hir.Return, wanted: Type) -> ir.Local:
        self.into(node.value, self.result)

    def entry_failure(self, node: hir.EntryFailure, wanted: Type) -> ir.Local:
        context = self.context
        assert context.source
        if may_be_root(context.source.instance.function) and not context.source.instance.is_called:
            shown = context.let(STRING, ir.Primitive("inspect", (self.natural(node.failure),), None))
            context.let(NEVER, ir.Primitive("exit_with_failure", (shown,), context.site(node.span)))
        return context.constant(NIL, "nil")

    def assign(self, node: hir.Assign, wanted: Type) -> ir.Local:
        context = self.context
        value = self.value(node.value, context.concrete(node.type))
        fail = None if node.total else partial(context.panic, context.site(node.span), "no match of ", value)
        self.matcher.bind([node.pattern], [value], fail)
        return value

    def call(self, node: hir.Call, destination: Destination) -> NoReturn:
        if _is_direct(node.dispatch):
            self.deliver(destination, self.direct_call(node))
        site = call_site(self.context, node, node is self._tail)
        arguments = [self.natural(argument) for argument in node.arguments]
        dispatch_call(self.context, node.dispatch, arguments, site, partial(self.deliver, destination))

    def field(self, node: hir.Field, destination: Destination) -> NoReturn:
        self.read_field(self.natural(node.subject), node.name, destination)

    def read_field(self, subject: ir.Local, name: str, destination: Destination) -> NoReturn:
        context, type = self.context, self.context.types[subject]
        if type.kind == Kind.STRUCT:
            self.deliver(destination, context.field(subject, name))
        if type.kind == Kind.TUPLE:
            self.deliver(destination, context.part(type.children[int(name)], ir.Field(subject, int(name))))
        if type.kind == Kind.OPAQUE:
            self.read_field(context.open(subject), name, destination)
        context.each_member(subject, type.children, lambda member: self.read_field(member, name, destination))

    def block(self, node: hir.Block, destination: Destination) -> NoReturn:
        for statement in node.body[:-1]:
            self.statement(statement)
        self.into(node.body[-1], destination)

    def branch(self, node: hir.If, destination: Destination) -> NoReturn:
        for condition, body in node.branches:
            self.context.when(self.value(condition, BOOL), True, partial(self.into, body, destination))
        self.into(node.otherwise, destination)

    def attempt(
        self, patterns: Sequence[hir.Pattern], guard: hir.Expr | None, subjects: Sequence[ir.Local], next_one: Join
    ) -> None:
        self.matcher.bind(patterns, subjects, next_one.jump)
        if guard is not None:
            self.context.when(self.value(guard, BOOL), False, next_one.jump)

    def arms(self, arms: Sequence[hir.Arm], subject: ir.Local, destination: Destination) -> NoReturn:
        for arm in arms:
            if arm is arms[-1] and arm.guard is None:
                self.matcher.bind([arm.pattern], [subject], None)
                self.into(arm.body, destination)
            with Join(self.context) as next_arm:
                self.attempt([arm.pattern], arm.guard, [subject], next_arm)
                self.into(arm.body, destination)
        self.context.unreachable()

    def case(self, node: hir.Case, destination: Destination) -> NoReturn:
        self.arms(node.arms, self.natural(node.subject), destination)

    def steps(self, node: hir.With, destination: Destination) -> NoReturn:
        context = self.context
        with Join(context, [context.concrete(node.failure)]) as failed:
            otherwise = Destination(failed.types[0], failed.jump)
            for step in node.steps:
                if isinstance(step, hir.Step):
                    value = self.statement(step.value)
                    fail = partial(self.deliver, otherwise, value)
                    self.matcher.bind([step.pattern], [value], fail)
                    if step.guard is not None:
                        context.when(self.value(step.guard, BOOL), False, fail)
                else:
                    self.statement(step)
            self.into(node.body, destination)
        self.arms(node.arms, failed.results[0], destination)

    def invalid(self, node: hir.Invalid, wanted: Type) -> ir.Local:
        raise AssertionError("a function with errors was lowered")


def _is_direct(dispatch: hir.Dispatch) -> bool:
    return len(dispatch.chains) == 1 and dispatch.chains[0].covers and len(dispatch.chains[0].targets) == 1


_STRAIGHT: dict[type, Callable[[Expressions, Any, Type], ir.Local]] = {
    hir.Constant: Expressions.constant,
    hir.Read: Expressions.read,
    hir.Tuple: Expressions.make_tuple,
    hir.List: Expressions.make_list,
    hir.Map: Expressions.make_map,
    hir.Bytes: Expressions.make_bytes,
    hir.Struct: Expressions.make_struct,
    hir.FunctionValue: Expressions.function_value,
    hir.Apply: Expressions.apply,
    hir.Primitive: Expressions.primitive,
    hir.Operation: Expressions.operation,
    hir.Concat: Expressions.concat,
    hir.SizeOf: Expressions.size_of,
    hir.Unwrap: Expressions.unwrap,
    hir.Panic: Expressions.panic,
    hir.Assign: Expressions.assign,
    hir.Comparison: Expressions.comparison,
    hir.ProtocolValue: Expressions.protocol_value,
    hir.Return: Expressions.leave,
    hir.EntryFailure: Expressions.entry_failure,
    **dict.fromkeys((hir.Invalid, hir.PendingLambda), Expressions.invalid),
}
_BRANCHING: dict[type, Callable[[Expressions, Any, Destination], NoReturn]] = {
    hir.Call: Expressions.call,
    hir.Field: Expressions.field,
    hir.Block: Expressions.block,
    hir.If: Expressions.branch,
    hir.Case: Expressions.case,
    hir.With: Expressions.steps,
}
