"""What to try when a value does not fit its place, and which part of it is to blame."""

from queries.hir import nodes as hir
from queries.hir.literals import part_hint
from queries.ids import ModuleId, module_name
from queries.spelling import closest, misspelt_type_hint
from queries.types.build import ANY_ATOM, BOOL, I64, NEVER, NIL, NUMBERS, STRING, atom, union
from queries.types.display import show_type
from queries.types.graph import Kind, Type, reachable
from queries.types.relations import is_subtype, same_shape, visible_members

_PRINTABLE = union([*NUMBERS.values(), STRING, BOOL, ANY_ATOM])
_BRIEF = 12  # The size of a type that is short enough to quote without its aliases.
HANDLE_NIL = "deal with `nil` first, with a `case`, `||`, `?` or `!`"
HANDLE_RESULT = "take the value out of its `{:ok, _}` first, with `case`, `with`, `?` or `!`"
OK_NIL = "a success that has no value is `{:ok, nil}`"
_HANDLE_MEMBER = "which does not fit; deal with that first, in a `case`"


def is_about_a_union(hint: str) -> bool:
    return hint == HANDLE_NIL or hint.endswith(_HANDLE_MEMBER)


def payload_of(tag: str, whole: Type) -> Type:
    """The `a` of each `{:tag, a}` among the members."""
    return union(m.children[1] for m in whole.members if m.kind == Kind.TUPLE and m.children[:-1] == (atom(tag),))


def misspelt_type_advice(*types: Type) -> str:
    return next(filter(None, map(misspelt_type_hint, sorted({name for t in types for name in t.variables}))), "")


def atom_advice(found: Type, wanted: Type, home: ModuleId) -> str:
    """Suggests an atom of `wanted` for one that is in the same position of `found` and does not fit."""
    pairs = [(found, wanted)]
    for given, expected in pairs:
        options = visible_members(expected, home)
        for member in given.members:
            if member.cyclic or is_subtype(member, expected, home):
                continue
            if member.kind == Kind.ATOM:
                if close := closest(member.label, (option.label for option in options if option.kind == Kind.ATOM)):
                    return f"did you mean `:{close}`?"
            elif member.kind != Kind.FUNCTION:
                columns = zip(*(option.children for option in options if same_shape(member, option)))
                pairs += zip(member.children, map(union, columns))
    return ""


def variable_advice(*types: Type) -> str:
    """For an operation that a type variable among the members of `types` does not have."""
    for label in sorted(m.label for whole in types for m in whole.members if m.kind == Kind.VARIABLE):
        name, _, steps = label.partition("/")
        if misspelt := misspelt_type_hint(name):
            return misspelt
        if steps:
            return f"`{name}` may stand for values that match the pattern too; pick yours with `pattern :: Type`"
        return f"`{name}` is a type variable, so this could be any value; give the parameter a type, as in `n :: i64`"
    return ""


def mismatch_advice(found: Type, wanted: Type, home: ModuleId) -> str:
    if found.kind == wanted.kind == Kind.NUMBER:
        literal = ", or write a literal with a point, as in `2.0`" * (found is I64 and wanted.label[0] == "f")
        return f"numbers are never converted for you: use `{found.label}_to_{wanted.label}`{literal}"
    misfits = [member for member in found.members if not is_subtype(member, wanted, home)]
    if misfits == [NIL] and found is not NIL:
        return HANDLE_NIL
    if misspelt := misspelt_type_advice(*misfits, wanted):
        return misspelt
    if found.kind != Kind.UNION and (close := atom_advice(found, wanted, home)):
        return close
    if found is STRING and wanted is not NEVER and is_subtype(wanted, ANY_ATOM, home):
        return "an atom is written with a colon and no quotes, as in `:ok`"
    if (payload := payload_of("ok", union(misfits))) is not NEVER and is_subtype(payload, wanted, home):
        return HANDLE_RESULT
    if found is atom("ok") and payload_of("ok", wanted) is NIL:
        return OK_NIL
    if found.kind == wanted.kind == Kind.LIST:
        failures = (payload_of("error", each.children[0]) is not NEVER for each in (found, wanted))
        if tuple(failures) == (True, False):
            return "the elements may be failures: gather them with `Result.all`, or use a `for`, which a `?` can leave"
    if wanted.kind == Kind.FUNCTION and len(wanted.children) == 1 and found.kind != Kind.FUNCTION:
        return "pass a function, which runs later: `fn -> work() end`"
    if protocols := [part for part in reachable(wanted) if part.is_protocol_value and part not in reachable(found)]:
        return f"a protocol's value is never made for you: write `{module_name(protocols[0].module)}(value)`"
    if wanted is STRING and is_subtype(found, _PRINTABLE):
        return 'to make text of it, interpolate it: "#{value}"'
    if wanted is BOOL and (NIL in found.members or found.kind == Kind.NUMBER):
        return "only `true` and `false` are conditions; write a comparison, such as `x != nil` or `n != 0`"
    if len(misfits) < len(found.members) and not variable_advice(*misfits) and (rest := union(misfits)).size < _BRIEF:
        return f"it may be {show_type(rest)}, {_HANDLE_MEMBER}"
    return variable_advice(*misfits)


def blame(value: hir.Expr, wanted: Type, home: ModuleId) -> tuple[hir.Expr, Type, str]:
    """The innermost part of `value` that does not fit, the type wanted of it, and a hint."""
    while wrong := [(part, its) for part, its in _parts(value, wanted, home) if not is_subtype(part.type, its, home)]:
        if isinstance(value, hir.If) and wrong[0][0].type is NIL and wrong[0][0].span == value.span:
            return value, wanted, "an `if` with no `else` gives `nil` when its condition is false"
        if isinstance(value, hir.With) and wrong[0][0].span == value.span:
            return wrong[0][0], wanted, "a `with` that has no `else` gives the value that failed to match"
        value, wanted = wrong[0]
    return value, wanted, mismatch_advice(value.type, wanted, home)


def _parts(value: hir.Expr, wanted: Type, home: ModuleId) -> list[tuple[hir.Expr, Type]]:
    """What a branching expression takes its value from, or what a collection holds."""
    match value:
        case hir.Block():
            return [(value.body[-1], wanted)]
        case hir.If():
            return [*((body, wanted) for _, body in value.branches), (value.otherwise, wanted)]
        case hir.Case():
            return [(arm.body, wanted) for arm in value.arms]
        case hir.With():
            return [(value.body, wanted), *((arm.body, wanted) for arm in value.arms)]
        case hir.List() if element := part_hint(wanted, Kind.LIST, 0, home):
            return [(part, element) for part in value.elements]
        case hir.Map() if wanted.kind == Kind.MAP:
            return [pair for entry in value.entries for pair in zip(entry, wanted.children, strict=True)]
        case hir.Tuple(_, _, elements) if elements:
            rows = [m.children for m in visible_members(wanted, home) if m.kind == Kind.TUPLE]
            rows = [row for row in rows if len(row) == len(elements)]
            if len(rows) > 1:
                rows = [row for row in rows if is_subtype(elements[0].type, row[0], home)]
            return list(zip(elements, rows[0], strict=True)) if len(rows) == 1 else []
    return []
