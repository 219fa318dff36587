"""The one pattern matcher, for clauses, `case`, `with` and `=`."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NoReturn, assert_never

from codegen.ir import nodes as ir
from codegen.lower import collections
from codegen.lower.builder import Exit, Join
from codegen.lower.context import Context
from codegen.lower.conversions import convert, require
from codegen.lower.segments import match_bytes
from queries.hir import nodes as hir
from queries.types.build import ANY_ATOM, BOOL, BYTES, FALSE, NEVER, STRING, TRUE, atom, base_type, union
from queries.types.graph import SINGLETON_KINDS, Kind, Type
from queries.types.relations import is_at_home, is_subtype, overlaps

Shape = hir.TuplePattern | hir.ListPattern | hir.MapPattern | hir.StructPattern


def bound_variables(pattern: hir.Pattern) -> Iterator[hir.Variable]:
    match pattern:
        case hir.Bind():
            yield pattern.variable
        case hir.Typed():
            yield from bound_variables(pattern.pattern)
        case hir.Prefix():
            yield from bound_variables(pattern.rest)
        case hir.Both():
            yield from bound_variables(pattern.left)
            yield from bound_variables(pattern.right)
        case hir.TuplePattern() | hir.ListPattern():
            for element in pattern.elements:
                yield from bound_variables(element)
            if isinstance(pattern, hir.ListPattern) and pattern.rest is not None:
                yield from bound_variables(pattern.rest)
        case hir.MapPattern(parts) | hir.StructPattern(fields=parts):
            for _, part in parts:
                yield from bound_variables(part)
        case hir.BytesPattern():
            for part, _ in pattern.segments:
                yield from bound_variables(part)
        case hir.Wildcard() | hir.Equals():
            pass
        case _:
            assert_never(pattern)


def singleton(constant: hir.Constant) -> Type | None:
    """The type of an atom, `nil`, `true` or `false` alone: to equal one of these is to lie in its type."""
    if constant.type is BOOL:
        return TRUE if constant.text == "true" else FALSE
    if constant.type is ANY_ATOM:
        return atom(constant.text)
    return constant.type if constant.type.kind in (Kind.ATOM, Kind.NIL, Kind.BOOL) else None


class Matcher:
    """Each method takes `fail`, which emits the way out; with `None` the value is known to match, and is not tested."""

    def __init__(self, context: Context, evaluate: Callable[[hir.Expr], ir.Local]) -> None:
        self.context = context
        self.evaluate = evaluate

    def bind(self, patterns: Sequence[hir.Pattern], subjects: Sequence[ir.Local], fail: Exit | None) -> None:
        context = self.context
        for pattern, subject in zip(patterns, subjects):
            self.match(pattern, subject, fail)
        # A variable is known to have its type only once everything has matched.
        for pattern in patterns:
            for variable in bound_variables(pattern):
                found = context.variables[variable.index]
                context.variables[variable.index] = convert(context, found, context.concrete(variable.type))

    def match(self, pattern: hir.Pattern, subject: ir.Local, fail: Exit | None) -> None:
        context = self.context
        if isinstance(pattern, hir.Bind):
            context.variables[pattern.variable.index] = subject
        elif isinstance(pattern, hir.Equals):
            if fail:
                self.equals(pattern.value, subject, fail)
        elif isinstance(pattern, hir.Typed):
            if fail:
                require(context, subject, context.concrete(pattern.type), fail)
            self.match(pattern.pattern, subject, fail)
        elif isinstance(pattern, hir.Both):
            self.match(pattern.left, subject, fail)
            self.match(pattern.right, subject, fail)
        elif isinstance(pattern, hir.Prefix):
            self.prefix(pattern, subject, fail)
        elif isinstance(pattern, hir.BytesPattern):
            match_bytes(context, pattern, subject, fail, self.evaluate, self.match)
        elif not isinstance(pattern, hir.Wildcard):
            self.match_members(pattern, subject, fail)

    def prefix(self, pattern: hir.Prefix, subject: ir.Local, fail: Exit | None) -> None:
        context = self.context
        if fail:
            require(context, subject, STRING, fail)
        operands = convert(context, subject, STRING), context.constant(STRING, pattern.text)
        if fail:
            context.when(context.let(BOOL, ir.Primitive("string_starts_with", operands, None)), False, fail)
        if not isinstance(pattern.rest, hir.Wildcard):
            self.match(pattern.rest, context.let(STRING, ir.Primitive("string_after_prefix", operands, None)), fail)

    def equals(self, value: hir.Expr, subject: ir.Local, fail: Exit) -> None:
        context = self.context
        if not isinstance(value, hir.Constant):
            other = context.variables[value.variable] if isinstance(value, hir.Read) else self.evaluate(value)
            left, right = context.types[subject], context.types[other]
            common = left if is_subtype(right, left, context.home) else union((left, right))
        else:
            only = singleton(value)
            common = only or base_type(value.type)
            require(context, subject, common, fail)
            if only:
                return
            other = self.evaluate(value)
        operands = (convert(context, subject, common), convert(context, other, common))
        context.when(context.let(BOOL, ir.Operation("==", operands, None)), False, fail)

    def may_match(self, pattern: hir.Pattern, type: Type) -> bool:
        home = self.context.home
        if isinstance(pattern, hir.Equals) and isinstance(pattern.value, hir.Constant):
            only = singleton(pattern.value)
            if only and type.kind in SINGLETON_KINDS:
                return only is type
            return overlaps(type, only or base_type(pattern.value.type), home)
        if isinstance(pattern, hir.Typed):
            return overlaps(type, self.context.concrete(pattern.type), home) and self.may_match(pattern.pattern, type)
        if isinstance(pattern, hir.Both):
            return self.may_match(pattern.left, type) and self.may_match(pattern.right, type)
        if isinstance(pattern, hir.Prefix | hir.BytesPattern):
            return overlaps(type, STRING if isinstance(pattern, hir.Prefix) else BYTES, home)
        if isinstance(pattern, hir.Wildcard | hir.Bind | hir.Equals):
            return type is not NEVER
        return any(self.has_shape(pattern, member) for member in type.members)

    def has_shape(self, pattern: Shape, member: Type) -> bool:
        parts = member.children
        if member.kind == Kind.OPAQUE:
            return is_at_home(member, self.context.home) and self.may_match(pattern, parts[0])
        if isinstance(pattern, hir.TuplePattern):
            alike = member.kind == Kind.TUPLE and len(parts) == len(pattern.elements)
            return alike and all(map(self.may_match, pattern.elements, parts))
        if isinstance(pattern, hir.ListPattern):
            return member.kind == Kind.LIST and all(self.may_match(element, parts[0]) for element in pattern.elements)
        if isinstance(pattern, hir.MapPattern):
            return member.kind == Kind.MAP and all(self.may_match(value, parts[1]) for _, value in pattern.entries)
        return member.kind == Kind.STRUCT and member.label == pattern.type.label

    def match_members(self, pattern: Shape, subject: ir.Local, fail: Exit | None) -> None:
        context = self.context
        whole = context.types[subject]
        members = [member for member in whole.members if self.has_shape(pattern, member)]
        if not members:
            (fail or context.unreachable)()
        if len(members) == 1:
            if fail and whole.kind == Kind.UNION:
                context.when(context.let(BOOL, ir.IsMember(subject, members[0])), False, fail)
            self.take_apart(pattern, context.project(subject, members[0]), fail)
            return
        variables = list(bound_variables(pattern))
        with Join(context, [context.concrete(variable.type) for variable in variables]) as matched:

            def attempt(member: Type) -> NoReturn:
                self.take_apart(pattern, context.project(subject, member), fail)
                found = [context.variables[variable.index] for variable in variables]
                if fail:
                    for local, type in zip(found, matched.types):
                        require(context, local, type, fail)
                matched.jump(*map(partial(convert, context), found, matched.types))

            for member in members:
                context.when(context.let(BOOL, ir.IsMember(subject, member)), True, partial(attempt, member))
            (fail or context.unreachable)()
        context.variables.update(zip((variable.index for variable in variables), matched.results))

    def take_apart(self, pattern: Shape, subject: ir.Local, fail: Exit | None) -> None:
        context = self.context
        type = context.types[subject]
        if type.kind == Kind.OPAQUE:
            self.match_members(pattern, context.open(subject), fail)
        elif isinstance(pattern, hir.TuplePattern):
            for index, (element, part) in enumerate(zip(pattern.elements, type.children)):
                if _is_needed(element, part, fail):
                    self.match(element, context.part(part, ir.Field(subject, index)), fail)
        elif isinstance(pattern, hir.ListPattern):
            self.take_list_apart(pattern, subject, fail)
        elif isinstance(pattern, hir.StructPattern):
            for name, element in pattern.fields:
                self.match(element, context.field(subject, name), fail)
        else:
            for written, element in pattern.entries:
                key = self.evaluate(written)
                if fail:
                    require(context, key, type.children[0], fail)
                key = convert(context, key, type.children[0])
                self.match(element, collections.value_at(context, subject, key, fail), fail)

    def take_list_apart(self, pattern: hir.ListPattern, subject: ir.Local, fail: Exit | None) -> None:
        context = self.context
        type = context.types[subject]
        for element in pattern.elements:
            if fail:
                context.when(context.let(BOOL, ir.IsEmpty(subject)), True, fail)
            if _is_needed(element, type.children[0], fail):
                self.match(element, context.part(type.children[0], ir.Head(subject)), fail)
            subject = context.let(type, ir.Tail(subject))
        if pattern.rest is not None:
            self.match(pattern.rest, subject, fail)
        elif fail:
            context.when(context.let(BOOL, ir.IsEmpty(subject)), False, fail)


def _is_needed(pattern: hir.Pattern, type: Type, fail: Exit | None) -> bool:
    """Whether a part of a value must be read, to be tested or bound."""
    if isinstance(pattern, hir.Equals):
        return fail is not None and not (isinstance(pattern.value, hir.Constant) and singleton(pattern.value) is type)
    return not isinstance(pattern, hir.Wildcard)
