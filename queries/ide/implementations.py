"""The implementations of a protocol, those for a type, and the ones that a call is given.

The compiler never lists implementations. Only an editor or `zap doc` does, and it reads every module's signature.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import Final, NamedTuple

from cache import Database
from queries.hir import nodes as typed
from queries.ide.headings import function_heading
from queries.ids import ROOT_PACKAGE, ModuleId, in_library, library_module, module_name
from queries.inputs import dependency_packages
from queries.library import LIBRARY_MODULES
from queries.modules.index import package_index
from queries.places import Place
from queries.protocols.coherence import header_place
from queries.protocols.conformance import Case, Conformance, Context, conformance, public_to_string
from queries.protocols.explanation import show_protocol
from queries.scopes.families import FunctionId, family
from queries.scopes.functions import overload
from queries.scopes.implementations import OPTIONAL, Implementation, constructor_of, implementation_header
from queries.scopes.members import member_for
from queries.scopes.signature import implementation_items
from queries.types.build import NIL
from queries.types.constraints import Constraint
from queries.types.display import show_type
from queries.types.graph import Kind, Type

_MOST_CHOICES: Final = 20


class Provider(NamedTuple):
    """A `defimpl`, or a public `to_string` that stands for one as its `function`."""

    implementation: Implementation
    function: FunctionId | None = None


class Choice(NamedTuple):
    """What meets one constraint of a call. A bound and a protocol's value have no header and no place."""

    constraint: Constraint
    source: str
    header: str = ""
    place: Place | None = None


def module_implementations(db: Database, module: ModuleId) -> Iterator[Provider]:
    headers = (implementation_header(db, module, item) for item in implementation_items(db, module))
    yield from (Provider(header.implementation) for header in headers if header.implementation)
    taken = (member for each in family(db, module, "to_string", 1).overloads for member in each.parameters[0].members)
    own = dict.fromkeys(constructor for constructor in map(constructor_of, taken) if constructor.module == module)
    yield from dict.fromkeys(Provider(*found) for constructor in own for found in public_to_string(db, constructor))


def _everywhere(db: Database, with_library: bool) -> Iterator[Provider]:
    library = map(library_module, LIBRARY_MODULES) if with_library else ()
    written = (module for package in (ROOT_PACKAGE, *dependency_packages(db)) for module in package_index(db, package))
    return (found for module in (*written, *library) for found in module_implementations(db, module))


def implementations_of(db: Database, protocol: ModuleId) -> list[Provider]:
    return [found for found in _everywhere(db, in_library(protocol)) if found.implementation.head.protocol == protocol]


def implementations_for(db: Database, whole: Type) -> list[Provider]:
    """For a union, those of each member. Their conditions are not tested."""
    wanted = {*map(constructor_of, whole.members), *[OPTIONAL] * (NIL in whole.members)}
    every = _everywhere(db, any(not each.module or in_library(each.module) for each in wanted))
    return [found for found in every if constructor_of(found.implementation.head.subject) in wanted]


def implementation_place(db: Database, provider: Provider) -> Place:
    if provider.function:
        return function_heading(db, provider.function).places[0]
    return header_place(db, provider.implementation)


def _member(db: Database, provider: Provider, function: FunctionId) -> FunctionId | None:
    member = member_for(db, provider.implementation.module, provider.implementation.item, function)
    return provider.function or (member.id if member else None)


def function_place(db: Database, provider: Provider, function: FunctionId) -> Place:
    """Where an implementation has a function of its protocol, or else where the protocol has it."""
    return function_heading(db, _member(db, provider, function) or function).places[0]


def show_bounds(bounds: Iterable[Constraint]) -> str:
    """Starts with a space, unless it is empty."""
    show = partial(show_protocol, show=show_type)
    parts = [f"{show_type(name)}: {' + '.join(map(show, own))}" for name, own in groupby(bounds, lambda b: b.subject)]
    return f" where {', '.join(parts)}" if parts else ""


def show_header(db: Database, provider: Provider) -> str:
    """With names in full, and with `for:` even where that is left out."""
    if provider.function:
        return function_heading(db, provider.function).text
    head, bounds = provider.implementation.head, provider.implementation.bounds
    is_plain_struct = head.subject.kind == Kind.STRUCT and not head.subject.children
    subject = module_name(head.subject.module) if is_plain_struct else show_type(head.subject)
    return f"defimpl {show_protocol(head, show_type)}, for: {subject}{show_bounds(bounds)}"


def bounds_in_force(db: Database, function: FunctionId) -> tuple[Constraint, ...]:
    """An overload's own bounds, after those of the implementation that holds it."""
    own = overload(db, function)
    around = implementation_header(db, function.module, function.owner).implementation if function.owner else None
    return (*(around.bounds if around else ()), *(own.bounds if own else ()))


def _choice(db: Database, constraint: Constraint, case: Case, called: FunctionId | None) -> Choice:
    if case.implementation is None:
        return Choice(constraint, "value" if case.members.is_protocol_value else "bound")
    provider = Provider(case.implementation, case.function)
    place = function_place(db, provider, called) if called else implementation_place(db, provider)
    source = "default" if called and not _member(db, provider, called) else "implementation"
    return Choice(constraint, source, show_header(db, provider), place)


def choices(db: Database, home: ModuleId, target: typed.Target, only_own: bool = False) -> list[Choice]:
    """What meets the target's bounds, and then their conditions. `only_own` keeps to the first bound alone."""
    called = target.function if target.is_protocol_function and isinstance(target.function, FunctionId) else None
    pending, found = list(target.bounds[:1] if only_own else target.bounds), list[Choice]()
    for index, bound in enumerate(pending):
        met = conformance(db, bound.subject, bound.protocol, Context(home, None))
        for case in met.cases if isinstance(met, Conformance) else ():
            own = Constraint(case.members, bound.protocol, bound.arguments)
            found.append(_choice(db, own, case, None if index else called))
            if case.implementation and not only_own and len(pending) < _MOST_CHOICES:
                bindings = dict(zip(case.implementation.variables, case.type_arguments))
                conditions = (condition.substituted(bindings) for condition in case.implementation.bounds)
                pending += (condition for condition in conditions if condition not in pending)
    return found
