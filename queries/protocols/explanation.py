"""Putting an unmet constraint into words: which type lacks which protocol, who asked, and what to do."""

from collections.abc import Callable
from itertools import pairwise
from string import ascii_lowercase
from typing import Final, NamedTuple

from cache import Database
from queries.ids import in_root_package, library_module, module_name, qualified_name
from queries.macros.items import macro_arities
from queries.modules.index import module_file
from queries.protocols.conformance import ARGUMENTS, ENDLESS, MAX_DEPTH, MIXED, NARROW, OPEN, Unmet
from queries.scopes.bounds import protocol_parameters
from queries.scopes.dynamic_protocols import why_not_dynamic
from queries.scopes.implementations import (
    OPTIONAL,
    arguments_of,
    constructor_of,
    implementation,
    is_implemented_wrongly,
)
from queries.types.build import NIL, base_type, variable
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import Kind, Type, intern

Show = Callable[[Type], str]
_SHOWN_STEPS: Final = 6
_JSON: Final = (library_module("JSON.Encode"), library_module("JSON.Decode"))


class Explanation(NamedTuple):
    code: str
    message: str
    notes: tuple[str, ...]
    hint: str


def show_protocol(constraint: Constraint, show: Show) -> str:
    arguments = f"({', '.join(map(show, constraint.arguments))})" if constraint.arguments else ""
    return module_name(constraint.protocol) + arguments


def explain(db: Database, unmet: Unmet, show: Show, asker: str) -> Explanation:
    """`asker` is what has the bound, as in "`sort/1`". The code is empty if the cause has its own error."""
    first, last = unmet.path[0], unmet.path[-1]
    subject, protocol = show(last.subject), show_protocol(last, show)
    if unmet.reason == OPEN and first is last:
        hint = "give the result a type, as in `value :: i64 = ...`, or an empty argument, as in `items :: [i64] = []`"
        return Explanation("needs-annotation", f"nothing here says which `{protocol}` {asker} is for", (), hint)
    steps = [_step(db, outer, inner, show) for outer, inner in pairwise(unmet.path[: _SHOWN_STEPS + 1])]
    notes = (f"{asker} needs {show(first.subject)} to implement `{show_protocol(first, show)}`", *steps)
    notes += ("and so on",) * (len(unmet.path) > _SHOWN_STEPS + 1)
    if unmet.reason == ENDLESS:
        message = f"the conditions for {show(first.subject)} to implement `{show_protocol(first, show)}` do not end"
        return Explanation("limit", message, notes, f"at most {MAX_DEPTH} conditions may lie inside one another")
    if unmet.reason == OPEN:
        hint = "give the empty value a type, as in `items :: [i64] = []`"
        return Explanation("needs-annotation", f"nothing here says which `{protocol}` is meant", notes, hint)
    if unmet.reason == ARGUMENTS:
        actual = show_protocol(Constraint(last.subject, last.protocol, unmet.found), show)
        message = f"{subject} implements `{actual}`, and not `{protocol}`"
        return Explanation("no-implementation", message, notes, "the implementation fixes a protocol's arguments")
    message = f"{subject} does not implement `{protocol}`"
    if unmet.reason == NARROW:
        wider = show(unmet.found[0])
        notes += (f"{wider} does, but {subject} cannot widen to it, since the parameter is not covariant",)
        return Explanation("no-implementation", message, notes, f"write the type {wider} where the value is made")
    if unmet.reason == MIXED:
        reason = why_not_dynamic(db, last.protocol) or "its members have no one type in common"
        notes += (f"a union conforms only to a dynamic protocol, and {reason}",)
        return Explanation("no-implementation", message, notes, "make the values one type, or pick one with a `case`")
    is_reported = is_implemented_wrongly(db, last.protocol, constructor_of(last.subject.members[0]))
    return Explanation("" if is_reported else "no-implementation", message, notes, _remedy(db, last, subject))


def _step(db: Database, outer: Constraint, inner: Constraint, show: Show) -> str:
    needed = f"{show(inner.subject)} to implement `{show_protocol(inner, show)}`"
    is_optional = NIL in outer.subject.members and implementation(db, outer.protocol, OPTIONAL)
    if inner.subject in outer.subject.children and outer.subject.kind == Kind.UNION and not is_optional:
        return f"{show(outer.subject)} needs its member {needed}"
    return f"the `{module_name(outer.protocol)}` of {show(outer.subject)} needs {needed}"


def _remedy(db: Database, missing: Constraint, subject: str) -> str:
    """Where the implementation may be written."""
    name, member = module_name(missing.protocol), missing.subject.members[0]
    parameters = protocol_parameters(db, missing.protocol)
    applied = f"{name}({', '.join(parameters)})" if parameters else name
    if member.kind == Kind.VARIABLE and "/" in member.label:
        return "a bound says nothing of a value's parts; pick a type that conforms with `pattern :: Type`"
    if member.kind == Kind.VARIABLE:
        return f"add a bound: `where {subject}: {applied}`"
    if member.kind == Kind.FUNCTION or member.is_protocol_value:
        return "no implementation can be for this kind of type; hold it in a struct"
    if member.kind == Kind.STRING and missing.protocol == library_module("Enumerable"):
        return "for its characters, use `String.codepoints(text)`"
    if missing.protocol in _JSON and member.kind in (Kind.ATOM, Kind.ANY_ATOM, Kind.TUPLE, Kind.SET):
        return "JSON has no atoms, tuples or sets: use a `String`, a struct or a list, or convert in your own `defimpl`"
    owners = [
        module for module in (constructor_of(member).module, missing.protocol) if module and in_root_package(module)
    ]
    if not owners:
        return "neither the protocol nor the type is yours; hold the value in a struct, and implement it for that"
    files = " or ".join(dict.fromkeys(module_file(db, module) for module in owners))
    can_derive = member.kind == Kind.STRUCT and macro_arities(db, missing.protocol, "__derive__")
    derive = f", or `derive {name}` beside its struct" if can_derive and in_root_package(member.module) else ""
    return f"write `defimpl {applied}, for: {_shape(member)}` in {files}{derive}"


def _shape(member: Type) -> str:
    """The type as an implementation must write it, with a variable for each argument."""
    variables = [variable(f"t{n}" if n > 25 else ascii_lowercase[n]) for n in range(len(arguments_of(member)))]
    if member.kind not in (Kind.STRUCT, Kind.OPAQUE):
        return show_type(intern(member.kind, member.label, tuple(variables)) if variables else base_type(member))
    name = (
        qualified_name(member.module, member.opaque_name) if member.kind == Kind.OPAQUE else module_name(member.module)
    )
    return f"{name}({', '.join(map(show_type, variables))})" if variables else name
