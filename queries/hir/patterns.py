"""Patterns: which members of the subject's type they can match, and what that makes of the names they bind."""

from collections.abc import Sequence
from typing import assert_type, cast

from queries.hir import nodes as hir
from queries.hir.advice import OK_NIL, payload_of
from queries.hir.context import Checker
from queries.hir.environment import name_key
from queries.hir.literals import constant
from queries.hir.segments import check_bytes_pattern
from queries.hir.struct_lookup import field_type, struct_module
from queries.ids import NO_MODULE
from queries.scopes.variance import struct_type
from queries.spelling import closest
from queries.syntax import nodes as ast
from queries.types import build
from queries.types.build import BYTES, ERROR, NEVER, STRING, substitute, union
from queries.types.graph import COVARIANT, Kind, Type
from queries.types.relations import intersect, members_near, overlaps, visible_members
from queries.types.tags import tag_of

WILDCARD = hir.Wildcard()
Bound = dict[str, hir.Variable]
_Compound = ast.TuplePattern | ast.ListPattern | ast.MapPattern | ast.StructPattern


def check_patterns(cx: Checker, nodes: Sequence[ast.Pattern], types: Sequence[Type]) -> tuple[hir.Pattern, ...]:
    """The names become visible together at the end, so a pin never sees one that this row binds."""
    bound: Bound = {}
    patterns = tuple([_pattern(cx, node, subject, bound) for node, subject in zip(nodes, types, strict=True)])
    cx.env.variables.update(bound)
    return patterns


def subject_of(cx: Checker, node: ast.Pattern, seen: Type, whole: Type) -> Type:
    """A pattern that earlier clauses hide is still checked against all that it could have matched."""
    return seen if seen is whole or (seen is not NEVER and can_match(cx, node, seen)) else whole


def check_selector(cx: Checker, node: ast.Arm | ast.Step, seen: Type, whole: Type) -> hir.Pattern:
    return check_selectors(cx, [node], [seen], [whole])[0]


def check_selectors(
    cx: Checker, nodes: Sequence[ast.Arm | ast.Step | ast.Parameter], seen: Sequence[Type], wholes: Sequence[Type]
) -> tuple[hir.Pattern, ...]:
    """Each `pattern :: T` against what earlier clauses have left of its whole type."""
    bound: Bound = {}
    patterns = [
        _pattern(cx, node.pattern, subject_of(cx, node.pattern, left, whole), bound)
        if node.annotation is None
        else _typed(cx, node.pattern, node.annotation, left, whole, bound)
        for node, left, whole in zip(nodes, seen, wholes, strict=True)
    ]
    cx.env.variables.update(bound)
    return tuple(patterns)


def _typed(cx: Checker, node: ast.Pattern, written: ast.TypeExpr, seen: Type, whole: Type, bound: Bound) -> hir.Typed:
    subject = wanted = cx.resolve(written)
    if wanted.erroneous or whole.erroneous:
        cx.mistakes += 1
    elif overlaps(whole, wanted, cx.home):
        subject = intersect(seen if overlaps(seen, wanted, cx.home) else whole, wanted, cx.home)
    elif whole is not NEVER:
        cx.error("type-mismatch", f"a value of type {cx.show(whole)} is never {cx.show(wanted)}", written.span)
    return hir.Typed(wanted, _pattern(cx, node, subject, bound))


def written_tag(node: ast.Pattern) -> str | None:
    """What `pattern_tag` will say of it, where that takes no lookup."""
    first = node.elements[0] if isinstance(node, ast.TuplePattern) and node.elements else node
    return constant(first, None, NO_MODULE).text if isinstance(first, ast.Atom | ast.Integer | ast.String) else None


def is_irrefutable(pattern: hir.Pattern) -> bool:
    return type(pattern) is hir.Bind or type(pattern) is hir.Wildcard


def bound_names(node: ast.Pattern) -> list[str]:
    if isinstance(node, ast.Bind):
        return [name_key(node.name, node.mark)]
    return [key for part in _parts(node) for key in bound_names(part)]


def _parts(node: ast.Pattern) -> Sequence[ast.Pattern]:
    match node:
        case ast.TuplePattern(_, elements):
            return elements
        case ast.ListPattern(_, elements, rest):
            return elements if rest is None else (*elements, rest)
        case ast.MapPattern(_, entries):
            return [value for _, value in entries]
        case ast.StructPattern(_, _, fields):
            return [field.pattern for field in fields]
        case ast.BytesPattern(_, segments):
            return [cast(ast.Pattern, segment.value) for segment in segments]
        case ast.BothPattern(_, left, right):
            return left, right
        case ast.TypedPattern(_, inner) | ast.PrefixPattern(_, _, inner):
            return (inner,)
    assert_type(node, ast.LeafPattern)
    return ()


def can_match(cx: Checker, node: ast.Pattern, subject: Type) -> bool:
    if type(node) is ast.Bind or type(node) is ast.Wildcard or subject.kind == Kind.ERROR:
        return True
    if isinstance(node, ast.Literal):
        if isinstance(node, ast.Atom) and subject.kind == Kind.ATOM:
            return node.name == subject.label
        value = constant(node, subject, cx.home)
        near = members_near(subject, value.text, cx.home)
        return any(_literal_fits(value, member) or member.kind == Kind.VARIABLE for member in near)
    match node:
        case ast.BothPattern(_, left, right):
            return can_match(cx, left, subject) and can_match(cx, right, subject)
        case ast.TypedPattern(_, inner, written):
            wanted = cx.resolve_quietly(written)
            return overlaps(subject, wanted, cx.home) and can_match(cx, inner, intersect(subject, wanted, cx.home))
        case ast.PrefixPattern():
            return overlaps(subject, STRING, cx.home)
        case ast.BytesPattern():
            return overlaps(subject, BYTES, cx.home)
    return not isinstance(node, _Compound) or bool(_members(cx, node, subject))


def _narrowed(cx: Checker, node: ast.Pattern, subject: Type) -> Type:
    """The members of `subject` that `node` can match."""
    if isinstance(node, ast.TypedPattern) and overlaps(subject, wanted := cx.resolve_quietly(node.type), cx.home):
        return _narrowed(cx, node.pattern, intersect(subject, wanted, cx.home))
    members = visible_members(subject, cx.home)
    kept = [member for member in members if can_match(cx, node, member)]
    return union(kept) if 0 < len(kept) < len(members) else subject


def _literal_fits(value: hir.Constant, member: Type) -> bool:
    if member.kind == Kind.BOOL:
        return member in value.type.members and member.label == value.text
    return member is value.type or (member.kind == Kind.ANY_ATOM and value.type.kind == Kind.ATOM)


def _shaped(cx: Checker, node: _Compound, subject: Type, tag: str | None = None) -> list[Type]:
    """The members with the shape of `node`. A type variable may hold values of any shape."""
    members = members_near(subject, tag, cx.home)
    variables = [member for member in members if member.kind == Kind.VARIABLE] if subject.variables else []
    if isinstance(node, ast.StructPattern):
        module = cx.find_module(node.module)
        return [m for m in members if m.kind == Kind.STRUCT and m.module == module] + variables
    if isinstance(node, ast.TuplePattern):
        kind, tags = Kind.TUPLE, [part.name if type(part) is ast.Atom else "" for part in node.elements]
    else:
        kind, tags = (Kind.LIST, [""]) if isinstance(node, ast.ListPattern) else (Kind.MAP, ["", ""])
    shaped = [member for member in members if member.kind == kind and len(member.children) == len(tags)]
    return shaped + [build.shape_within(variable, kind, tags, cx.home) for variable in variables]


def _members(cx: Checker, node: _Compound, subject: Type) -> list[Type]:
    """The members of `subject` that `node` could match."""
    shaped = _shaped(cx, node, subject, written_tag(node))
    if isinstance(node, ast.StructPattern):
        return shaped
    parts = _parts(node)
    return [
        member
        for member in shaped
        if all(can_match(cx, part, _part_type(node, member, index)) for index, part in enumerate(parts))
    ]


def _part_type(node: _Compound, member: Type, index: int) -> Type:
    if isinstance(node, ast.TuplePattern):
        return member.children[index]
    return member if isinstance(node, ast.ListPattern) and index == len(node.elements) else member.children[-1]


def _mismatch(cx: Checker, node: ast.Pattern, subject: Type) -> None:
    if subject.erroneous:
        cx.mistakes += 1
    elif subject is not NEVER:
        message, tag = f"this pattern can never match a value of type {cx.show(subject)}", written_tag(node)
        tags = {tag_of(member) or "" for member in visible_members(subject, cx.home)}
        first = node.elements[0] if isinstance(node, ast.TuplePattern) and node.elements else node
        close = closest(first.name, tags) if isinstance(first, ast.Atom) and tag not in tags else ""
        hint = close and f"did you mean `:{close}`?"
        if isinstance(node, ast.Atom) and node.name == "ok" and payload_of("ok", subject) is build.NIL:
            hint = OK_NIL
        cx.error("type-mismatch", message, node.span, hint=hint)


def _pattern(cx: Checker, node: ast.Pattern, subject: Type, bound: Bound) -> hir.Pattern:
    if isinstance(node, ast.Bind):
        key = name_key(node.name, node.mark)
        if key in bound:
            return _same_as(cx, node, cx.read(bound[key], node.span), subject)
        if key in cx.env.variables:
            cx.shadowing.add(node.span)
        bound[key] = cx.declare(node.name, subject, None if node.mark or node.name[0] == "_" else node.span)
        return hir.Bind(node.span, bound[key])
    if isinstance(node, ast.Wildcard):
        return WILDCARD
    if isinstance(node, ast.Literal):
        if not can_match(cx, node, subject):
            _mismatch(cx, node, subject)
        return hir.Equals(cx.literal(node, subject))
    if isinstance(node, ast.StructPattern):
        return _struct(cx, node, subject, bound)
    if isinstance(node, _Compound):
        return _compound(cx, node, subject, bound)
    if isinstance(node, ast.BothPattern):
        left = _pattern(cx, node.left, _narrowed(cx, node.right, subject), bound)
        return hir.Both(left, _pattern(cx, node.right, _narrowed(cx, node.left, subject), bound))
    if isinstance(node, ast.TypedPattern):
        return _typed(cx, node.pattern, node.type, subject, subject, bound)
    if isinstance(node, ast.PrefixPattern):
        if not can_match(cx, node, subject):
            _mismatch(cx, node, subject)
        return hir.Prefix(node.prefix.value, _pattern(cx, node.rest, STRING, bound))
    if isinstance(node, ast.BytesPattern):
        if not can_match(cx, node, subject):
            _mismatch(cx, node, subject)
        return check_bytes_pattern(cx, node, bound, lambda part, held: _pattern(cx, part, held, bound))
    if isinstance(node, ast.ConstantName):
        value = cx.expr(node, subject)
        # Behind a block, a bare number covers nothing, like any other constant.
        return _same_as(cx, node, hir.Block(node.span, value.type, (value,)), subject)
    if isinstance(node, ast.Pin):
        variable = cx.find_variable(node.name, node.mark)
        if variable is not None:
            return _same_as(cx, node, cx.read(variable, node.span), subject)
        cx.unknown("unknown-name", f"there is no variable `{node.name}` to pin", node.span, node.name, cx.env.variables)
    elif isinstance(node, ast.Unquote):
        cx.error("macro-expansion", "`unquote` belongs inside a `quote`", node.span)
    else:
        assert_type(node, ast.Invalid)
    cx.mistakes += 1
    return WILDCARD


def _same_as(cx: Checker, node: ast.Pattern, value: hir.Expr, subject: Type) -> hir.Pattern:
    if value.type is not NEVER and not overlaps(value.type, subject, cx.home):
        _mismatch(cx, node, subject)
    return hir.Equals(value)


def _has_other_tag(cx: Checker, node: _Compound, member: Type) -> bool:
    first = node.elements[0] if isinstance(node, ast.TuplePattern) and node.elements else None
    return isinstance(first, ast.Atom) and not can_match(cx, first, member.children[0])


def _compound(
    cx: Checker, node: ast.TuplePattern | ast.ListPattern | ast.MapPattern, subject: Type, bound: Bound
) -> hir.Pattern:
    members = _members(cx, node, subject)
    if not members:
        # With one member of the right shape and tag, the part that disagrees is the better place for the error.
        members = _shaped(cx, node, subject)
        if len(members) != 1 or _has_other_tag(cx, node, members[0]):
            members = []
            _mismatch(cx, node, subject)
    nothing = NEVER if subject is NEVER else ERROR
    parts = tuple(
        _pattern(cx, part, union([_part_type(node, m, index) for m in members]) if members else nothing, bound)
        for index, part in enumerate(_parts(node))
    )
    if isinstance(node, ast.TuplePattern):
        return hir.TuplePattern(parts)
    if isinstance(node, ast.ListPattern):
        return hir.ListPattern(parts, None) if node.rest is None else hir.ListPattern(parts[:-1], parts[-1])
    key_type = union(member.children[0] for member in members)
    any_key = key_type is NEVER or any(member.kind == Kind.VARIABLE for member in key_type.members)
    keys = [cx.expr(key, key_type) if any_key else cx.check(key, key_type) for key, _ in node.entries]
    return hir.MapPattern(tuple(zip(keys, parts, strict=True)))


def _struct(cx: Checker, node: ast.StructPattern, subject: Type, bound: Bound) -> hir.Pattern:
    module = struct_module(cx, node.module)
    own = (module and struct_type(cx.db, module)) or ERROR
    shaped = _shaped(cx, node, subject) if own.children else [own]
    members = [member for member in shaped if member.kind != Kind.VARIABLE]
    # A type variable may hold the struct with several sets of arguments, and only covariant ones can be joined.
    if not own.variances.strip(COVARIANT):
        tags, variables = [""] * len(own.children), (member for member in shaped if member.kind == Kind.VARIABLE)
        members += [build.shape_within(variable, Kind.STRUCT, tags, cx.home, own.label) for variable in variables]
    if not members or not overlaps(own, subject, cx.home):
        _mismatch(cx, node, subject)
        members = [substitute(own, dict.fromkeys(own.variables, NEVER if subject is NEVER else ERROR))]
    fields: dict[str, hir.Pattern] = {}
    for field in node.fields:
        if field.name in fields:
            cx.error("duplicate-definition", f"the field `{field.name}` is matched twice", field.span)
        wanted = ERROR if module is None else field_type(cx, members[0], field.name, field.span)
        if wanted is not ERROR and len(members) > 1:
            wanted = union(field_type(cx, member, field.name, field.span) for member in members)
        fields[field.name] = _pattern(cx, field.pattern, wanted, bound)
    pattern = hir.StructPattern(node.span, members[0], tuple(fields.items()))
    return hir.Typed(union(members), pattern) if len(members) < len(shaped) else pattern
