"""Widening, narrowing and type tests. Simple ones are emitted in place, and the others are functions of their own.

The members of a union may overlap, so a tag alone does not say which types a value lies in.
"""

from functools import partial
from typing import NoReturn

from cache import Database
from codegen.ir import nodes as ir
from codegen.ir.instances import Adapter, Conversion, TypeTest
from codegen.ir.layout import parts_of
from codegen.lower import collections
from codegen.lower.builder import Builder, Exit, Join
from codegen.lower.context import Context
from queries.ids import NO_MODULE, ModuleId
from queries.types.build import BOOL, NEVER
from queries.types.graph import SINGLETON_KINDS, Kind, Type, reachable
from queries.types.relations import is_at_home, is_subtype, members_near, overlaps
from queries.types.tags import tag_of


def relevant_home(home: ModuleId, *types: Type) -> ModuleId:
    """Modules share one instance unless its types hold an opaque type of theirs."""
    parts = (part for whole in types if whole.has_opaque for part in reachable(whole))
    return home if any(is_at_home(part, home) for part in parts) else NO_MODULE


def convert(builder: Builder, value: ir.Local, target: Type) -> ir.Local:
    """The value, which is known to lie in `target`, with that type."""
    source = builder.types[value]
    if source is target:
        return value
    if source in target.members:
        return builder.let(target, ir.Inject(value))
    members = _overlapping(source, target, builder.home)
    if not members:
        builder.unreachable()
    if members == [target]:
        return builder.project(value, target)
    if source.kind in SINGLETON_KINDS:
        return _convert_member(builder, value, target)
    conversion = Conversion(source, target, relevant_home(builder.home, source, target))
    return builder.let(target, ir.Call(conversion, (value,), None))


def check(builder: Builder, value: ir.Local, target: Type) -> ir.Local:
    """A `Bool` that says whether the value lies in `target`."""
    source, home = builder.types[value], builder.home
    if is_subtype(source, target, home):
        return builder.constant(BOOL, "true")
    members = _overlapping(source, target, home)
    if not members:
        return builder.constant(BOOL, "false")
    if len(members) == 1 and is_subtype(members[0], target, home):
        return builder.let(BOOL, ir.IsMember(value, members[0]))
    if target.kind in SINGLETON_KINDS and source.kind in (Kind.ANY_ATOM, Kind.NUMBER, Kind.STRING):
        return builder.let(BOOL, ir.Operation("==", (value, builder.constant(source, target.label)), None))
    return builder.let(BOOL, ir.Call(TypeTest(source, target, relevant_home(home, source, target)), (value,), None))


def require(builder: Builder, value: ir.Local, target: Type, fail: Exit) -> None:
    source = builder.types[value]
    if not is_subtype(source, target, builder.home):
        if not _overlapping(source, target, builder.home):
            fail()
        builder.when(check(builder, value, target), False, fail)


def _overlapping(whole: Type, other: Type, home: ModuleId) -> list[Type]:
    """The members of `whole` that may have a value in common with `other`."""
    near = members_near(whole, tag_of(other), NO_MODULE)
    return [m for m in near if m in members_near(other, tag_of(m), NO_MODULE) or overlaps(m, other, home)]


def conversion_function(db: Database, instance: Conversion) -> ir.Function:
    builder = Context(db, [instance.source], instance.home, None)
    members = _overlapping(instance.source, instance.target, instance.home)

    def emit(value: ir.Local) -> NoReturn:
        builder.give(_convert_member(builder, value, instance.target))

    return builder.function(instance, instance.target, lambda: builder.each_member(0, members, emit))


def _convert_member(builder: Builder, value: ir.Local, target: Type) -> ir.Local:
    source, home = builder.types[value], builder.home
    if source in target.members:
        return builder.inject(value, target)
    options = _overlapping(target, source, home)
    holders = [o for o in options if is_subtype(source, o)] or [o for o in options if is_subtype(source, o, home)]
    if is_at_home(source, home) and not (holders and holders[0].label == source.label):
        return convert(builder, builder.open(value), target)
    options = holders[:1] or options
    with Join(builder, [target]) as done:

        def finish(option: Type) -> NoReturn:
            done.jump(builder.inject(_reshape(builder, value, option), target))

        for option in options[:-1]:
            builder.when(check(builder, value, option), True, partial(finish, option))
        finish(options[-1])
    return done.results[0]


def _parts(builder: Builder, whole: Type) -> tuple[Type, ...]:
    assert isinstance(builder, Context)  # Only singletons are converted in place.
    return parts_of(builder.db, whole)


def _reshape(builder: Builder, value: ir.Local, target: Type) -> ir.Local:
    """Converts between two types that are not unions."""
    source = builder.types[value]
    if target.kind == Kind.OPAQUE:
        inner = builder.open(value) if source.kind == Kind.OPAQUE and source.label == target.label else value
        return builder.let(target, ir.Seal(convert(builder, inner, target.children[0])))
    if target.kind in SINGLETON_KINDS or source.kind in SINGLETON_KINDS:
        return builder.constant(target, target.label if target.kind in SINGLETON_KINDS else source.label)
    if target.kind in (Kind.TUPLE, Kind.STRUCT):
        fields = [builder.part(type, ir.Field(value, index)) for index, type in enumerate(_parts(builder, source))]
        return builder.let(target, ir.Make(tuple(map(partial(convert, builder), fields, _parts(builder, target)))))
    if target.kind == Kind.FUNCTION:
        adapter = Adapter(source, target, relevant_home(builder.home, source, target))
        return builder.let(target, ir.Closure(adapter, (value,)))
    if target.kind == Kind.LIST:
        return _convert_list(builder, value, target)
    if NEVER in source.children or NEVER in target.children:
        return collections.empty(builder, target)
    listing = convert(builder, collections.to_list(builder, value), collections.listing_type(target))
    return collections.from_list(builder, listing, target)


def _convert_list(builder: Builder, value: ir.Local, target: Type) -> ir.Local:
    element = builder.types[value].children[0]
    if not overlaps(element, target.children[0], builder.home):
        return builder.let(target, ir.MakeList((), None))
    with Join(builder, [target]) as done:
        empty = builder.let(BOOL, ir.IsEmpty(value))
        builder.when(empty, True, lambda: done.jump(builder.let(target, ir.MakeList((), None))))
        head = convert(builder, builder.part(element, ir.Head(value)), target.children[0])
        tail = convert(builder, builder.let(builder.types[value], ir.Tail(value)), target)
        done.jump(builder.let(target, ir.MakeList((head,), tail)))
    return done.results[0]


def adapter_function(instance: Adapter) -> ir.Function:
    *parameters, result = instance.target.children
    *wanted, given = instance.source.children
    builder = Builder([instance.source, *parameters], instance.home)

    def emit() -> NoReturn:
        arguments = tuple(convert(builder, index, type) for index, type in enumerate(wanted, 1))
        builder.give(convert(builder, builder.let(given, ir.Apply(0, arguments, None)), result))

    return builder.function(instance, result, emit, captures=1)


def type_test_function(db: Database, instance: TypeTest) -> ir.Function:
    builder = Context(db, [instance.source], instance.home, None)
    target, home = instance.target, instance.home

    def answer(text: str) -> NoReturn:
        builder.give(builder.constant(BOOL, text))

    def test_member(member: Type) -> NoReturn:
        if is_subtype(member, target, home):
            answer("true")
        value = builder.project(0, member)
        if is_at_home(member, home):
            builder.give(check(builder, builder.open(value), target))
        for option in _overlapping(target, member, home):
            with Join(builder) as differs:
                _test_shape(builder, value, option, differs.jump)
                answer("true")
        answer("false")

    def emit() -> NoReturn:
        if instance.source.kind != Kind.UNION:
            test_member(instance.source)
        for member in _overlapping(instance.source, target, home):
            builder.when(builder.let(BOOL, ir.IsMember(0, member)), True, partial(test_member, member))
        answer("false")

    return builder.function(instance, BOOL, emit)


def _test_shape(builder: Builder, value: ir.Local, target: Type, fail: Exit) -> None:
    source = builder.types[value]
    if target.kind == Kind.OPAQUE:
        inner = builder.open(value) if source.kind == Kind.OPAQUE and source.label == target.label else value
        require(builder, inner, target.children[0], fail)
    elif target.kind in SINGLETON_KINDS:
        require(builder, value, target, fail)
    elif target.kind in (Kind.TUPLE, Kind.STRUCT):
        for index, (type, wanted) in enumerate(zip(_parts(builder, source), _parts(builder, target))):
            require(builder, builder.part(type, ir.Field(value, index)), wanted, fail)
    elif target.kind == Kind.FUNCTION:
        # A closure does not carry a narrower type than the one that it has here.
        fail()
    elif target.kind == Kind.LIST:
        with Join(builder) as done:
            builder.when(builder.let(BOOL, ir.IsEmpty(value)), True, done.jump)
            require(builder, builder.part(source.children[0], ir.Head(value)), target.children[0], fail)
            builder.when(check(builder, builder.let(source, ir.Tail(value)), target), False, fail)
            done.jump()
    else:
        require(builder, collections.to_list(builder, value), collections.listing_type(target), fail)
