"""Deciding whether a type conforms to a protocol.

The checker asks with type variables, about which it has assumptions. Lowering asks again once they are known, and
follows the cases that come back. So no dictionary is passed at run time.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Final

from cache import Database, query
from cache.record import Record
from queries.ids import NO_MODULE, ModuleId, in_library, library_module
from queries.scopes.bounds import SELF, implied_by, protocol_parameters
from queries.scopes.dynamic_protocols import is_dynamic
from queries.scopes.families import FunctionId, family
from queries.scopes.implementations import (
    OPTIONAL,
    RECURSIVE_UNION,
    Implementation,
    TypeConstructor,
    arguments_of,
    constructor_of,
    implementation,
)
from queries.types.build import ERROR, NEVER, NIL, STRING, reveal, substitute, union
from queries.types.constraints import Constraint
from queries.types.graph import MAX_TYPE_SIZE, Kind, Type, intern_union
from queries.types.inference import Bounds
from queries.types.relations import is_equivalent, is_subtype

TO_STRING: Final = library_module("ToString")
MAX_DEPTH: Final = 300  # Conditions inside one another, not counting those on the parts of a recursive type.
MAX_CONDITIONS: Final = 50_000

# Why a constraint is not met.
MISSING: Final = "missing"
OPEN: Final = "open"  # Nothing says what the type is.
MIXED: Final = "mixed"  # The type is a union, and the protocol is not dynamic.
ARGUMENTS: Final = "arguments"  # It has the protocol with other arguments.
NARROW: Final = "narrow"  # A wider type has the protocol, but this one is not within it.
ENDLESS: Final = "endless"


class Unmet(Record, frozen=True):
    """`path` leads from the constraint that was asked about to the one that fails.

    `found` has the arguments for `ARGUMENTS`, and the wider type for `NARROW`.
    """

    reason: str
    path: tuple[Constraint, ...]
    found: tuple[Type, ...] = ()


class Case(Record, frozen=True):
    """Some members of a type, and what serves them. That is no implementation for a variable or a protocol's value.

    A public `to_string` in a type's module is a `function` that stands for an implementation.
    """

    members: Type
    implementation: Implementation | None = None
    type_arguments: tuple[Type, ...] = ()
    function: FunctionId | None = None


class Conformance(Record, frozen=True):
    """`type` may be wider than the one that was asked about, as `Atom` is for `:red`."""

    type: Type
    arguments: tuple[Type, ...]
    cases: tuple[Case, ...] = ()


class Context(Record, frozen=True):
    """Where a question is asked. With None for the `assumptions`, every type variable conforms."""

    home: ModuleId = NO_MODULE
    assumptions: tuple[Constraint, ...] | None = ()


@query
def conformance(db: Database, whole: Type, protocol: ModuleId, context: Context) -> Conformance | Unmet:
    return Solver(db, context).conform(whole, protocol)


def context_for(types: Sequence[Type], home: ModuleId, assumptions: tuple[Constraint, ...]) -> Context:
    """Leaves out what cannot matter, so that modules share their answers."""
    has_variables = any(held.variables for held in types)
    return Context(home if any(held.has_opaque for held in types) else NO_MODULE, assumptions if has_variables else ())


@query
def public_to_string(db: Database, constructor: TypeConstructor) -> tuple[tuple[Implementation, FunctionId], ...]:
    """The overloads in a type's module that make it conform to `ToString` already, the concrete ones first."""
    overloads = family(db, constructor.module, "to_string", 1).overloads if constructor.module else ()
    return tuple(
        (
            Implementation(
                each.id.module, "", Constraint(each.parameters[0], TO_STRING), each.type_variables, each.bounds
            ),
            each.id,
        )
        for each in sorted(overloads, key=lambda each: (len(each.type_variables), len(each.parameters[0].members)))
        if each.public and each.result is STRING and not each.partly_inferred
        if constructor in map(constructor_of, each.parameters[0].members)
    )


@query
def proved_cases(db: Database, proved: Constraint) -> tuple[Case, ...] | None:
    """What serves a constraint that the checker proved while its types were still variables.

    Substitution reshapes unions: `a | nil` is `nil` for an `a` of `Never`, and `a | b` may gain a `nil`. If the usual
    choice then fails, or has other arguments, the reading that the checker took is looked for.
    """
    found = conformance(db, proved.subject, proved.protocol, Context())
    if isinstance(found, Unmet) or not _same_arguments(found, proved.arguments):
        other = Solver(db, Context(), is_proved=True).conform_with(proved)
        found = found if isinstance(other, Unmet) else other
    return found.cases if isinstance(found, Conformance) else None


def _same_arguments(found: Conformance, wanted: Sequence[Type]) -> bool:
    return all(map(is_equivalent, found.arguments, wanted))


class Solver:
    def __init__(self, db: Database, context: Context, is_proved: bool = False) -> None:
        self._db = db
        self._context = context
        self._is_proved = is_proved
        self._active: dict[tuple[Type, ModuleId], tuple[Type, ...]] = {}  # The arguments that each is assumed to have.
        self._assumed: set[tuple[Type, ModuleId]] = set()  # Those that have been asked about again, inside themselves.
        self._known: dict[tuple[Type, ModuleId], Conformance] = {}
        self._depth = self._conditions = 0

    def conform(self, whole: Type, protocol: ModuleId) -> Conformance | Unmet:
        """A recursive type is assumed to conform while its parts are tried."""
        key, asked = (whole, protocol), (Constraint(whole, protocol),)
        if key in self._known:
            return self._known[key]
        count = len(protocol_parameters(self._db, protocol))
        if whole.erroneous:
            return Conformance(whole, (ERROR,) * count)
        if key in self._active:
            self._assumed.add(key)
            return Conformance(whole, self._active[key])
        self._conditions += 1
        if self._depth > MAX_DEPTH or self._conditions > MAX_CONDITIONS or whole.size > MAX_TYPE_SIZE:
            return Unmet(ENDLESS, asked)
        found = self._assuming(whole, protocol, (ERROR,) * count)
        if count and key in self._assumed and isinstance(found, Conformance):
            # The parts that do not recurse have fixed the arguments, and those that do must give the same.
            guess = found.arguments
            is_fixed = not any(held.erroneous for held in guess)
            found = self._assuming(whole, protocol, guess) if is_fixed else Unmet(ENDLESS, asked)
            if isinstance(found, Conformance) and not _same_arguments(found, guess):
                found = Unmet(ENDLESS, asked)
        if key in self._assumed and isinstance(found, Conformance) and found.type is not whole:
            found = Unmet(MISSING, asked)  # It would have to be widened at every depth.
        self._assumed.discard(key)
        if isinstance(found, Conformance):
            self._known[key] = found
        return found

    def _assuming(self, whole: Type, protocol: ModuleId, arguments: tuple[Type, ...]) -> Conformance | Unmet:
        key, known = (whole, protocol), len(self._known)
        self._active[key], self._depth = arguments, self._depth + (not whole.cyclic)
        found = self._decide(whole, protocol, len(arguments))
        del self._active[key]
        self._depth -= not whole.cyclic
        is_upheld = isinstance(found, Conformance) and found.type is whole and not arguments
        while key in self._assumed and not is_upheld and len(self._known) > known:
            self._known.popitem()
        return found

    def conform_with(self, wanted: Constraint) -> Conformance | Unmet:
        """The first reading of the type that gives the arguments that are wanted."""
        readings = () if wanted.subject is NEVER else self._readings(wanted.subject, wanted.protocol, wanted.arguments)
        for found in readings:
            if isinstance(found, Conformance) and _same_arguments(found, wanted.arguments):
                return found
        return Unmet(MISSING, (wanted,))

    def _decide(self, whole: Type, protocol: ModuleId, count: int) -> Conformance | Unmet:
        if whole is NEVER:
            is_met = is_dynamic(self._db, protocol)
            return Conformance(NEVER, (NEVER,) * count) if is_met else Unmet(OPEN, (Constraint(whole, protocol),))
        revealed = reveal(whole, self._context.home) if whole.has_opaque else whole
        if revealed is not whole and isinstance(found := self.conform(revealed, protocol), Conformance):
            return found
        readings = self._readings(whole, protocol)
        first = next(readings)
        if isinstance(first, Conformance) or first.reason == ENDLESS:
            return first
        return next((found for found in readings if isinstance(found, Conformance)), first)

    def _readings(
        self, whole: Type, protocol: ModuleId, wanted: tuple[Type, ...] = ()
    ) -> Iterator[Conformance | Unmet]:
        """A union with `nil` may be served as an `a | nil`, or else member by member."""
        db, dynamic = self._db, is_dynamic(self._db, protocol)
        exact = implementation(db, protocol, RECURSIVE_UNION) if whole.cyclic and in_library(protocol) else None
        if exact and exact.head.subject is whole:
            yield Conformance(whole, exact.head.arguments, (Case(whole, exact),))
        optional = implementation(db, protocol, OPTIONAL) if NIL in whole.members else None
        prefers_own = whole is NIL and implementation(db, protocol, constructor_of(NIL))
        if optional and not prefers_own:
            yield self._apply(optional, None, whole, dynamic)
        yield self._by_members(whole, protocol, dynamic)
        if optional and self._is_proved:
            bounds = Bounds(optional.variables)
            for actual, pattern in zip((whole, *wanted), optional.head.types):
                bounds.constrain(actual, pattern)
            yield self._apply(optional, None, whole, dynamic, bounds.solve())
            yield self._apply(optional, None, whole, dynamic, bounds.solve() | {optional.variables[0]: whole})

    def _by_members(self, whole: Type, protocol: ModuleId, dynamic: bool) -> Conformance | Unmet:
        asked = (Constraint(whole, protocol),)
        groups: dict[TypeConstructor, list[Type]] = {}
        for member in whole.members:
            groups.setdefault(constructor_of(member), []).append(member)
        if len(groups) > 1 and not dynamic:
            return Unmet(MIXED, asked)
        parts: list[Conformance] = []
        for constructor, members in groups.items():
            outcomes = [self._of_one_kind(intern_union(members), constructor, protocol, dynamic)]
            if isinstance(outcomes[0], Unmet) and outcomes[0].reason != ENDLESS and len(members) > 1 and dynamic:
                apart = [self._of_one_kind(member, constructor, protocol, dynamic) for member in members]
                outcomes = outcomes if any(isinstance(each, Unmet) for each in apart) else apart
            for outcome in outcomes:
                if isinstance(outcome, Unmet):
                    return outcome if len(groups) == 1 else Unmet(outcome.reason, asked + outcome.path, outcome.found)
                parts.append(outcome)
        # A member that recurses has no arguments yet.
        arguments = min((part.arguments for part in parts), key=lambda row: any(held.erroneous for held in row))
        for part in parts:
            if not _same_arguments(part, arguments):
                return Unmet(ARGUMENTS, (*asked, Constraint(part.type, protocol, arguments)), part.arguments)
        cases = tuple(case for part in parts for case in part.cases)
        is_same = all(part.type is part.cases[0].members for part in parts)
        return Conformance(whole if is_same else union(part.type for part in parts), arguments, cases)

    def _of_one_kind(
        self, members: Type, constructor: TypeConstructor, protocol: ModuleId, dynamic: bool
    ) -> Conformance | Unmet:
        db, assumptions = self._db, self._context.assumptions
        outcome: Conformance | Unmet = Unmet(MISSING, (Constraint(members, protocol),))
        if members.kind == Kind.VARIABLE and assumptions is None:
            return Conformance(members, (ERROR,) * len(protocol_parameters(db, protocol)), (Case(members),))
        if members.kind == Kind.VARIABLE or members.is_protocol_value:
            subject = members if members.kind == Kind.VARIABLE else SELF
            known = (
                assumptions
                if subject is members
                else implied_by(db, [Constraint(SELF, members.module, members.children)])
            )
            given = (each for each in known or () if each.subject is subject and each.protocol == protocol)
            return next((Conformance(members, each.arguments, (Case(members),)) for each in given), outcome)
        found = implementation(db, protocol, constructor)
        if found := found or (implementation(db, protocol, OPTIONAL) if members is NIL else None):
            return self._apply(found, None, members, dynamic)
        for found, function in public_to_string(db, constructor) if protocol == TO_STRING else ():
            if isinstance(outcome := self._apply(found, function, members, dynamic), Conformance):
                break
        return outcome

    def _apply(
        self,
        chosen: Implementation,
        function: FunctionId | None,
        members: Type,
        dynamic: bool,
        given: dict[str, Type] | None = None,
    ) -> Conformance | Unmet:
        head, asked = chosen.head, (Constraint(members, chosen.head.protocol),)
        matched = given or _matched(chosen, members, is_plain=function is None)
        solution = self.satisfy(chosen.bounds, matched)
        if isinstance(solution, Unmet):
            return Unmet(solution.reason, asked + solution.path, solution.found)
        applied = head.substituted(solution)
        if not is_subtype(members, applied.subject, self._context.home):
            if function is None and members.kind != Kind.UNION:
                return Unmet(NARROW, asked, (applied.subject,))
            return Unmet(MISSING if function else MIXED, asked)
        is_kept = dynamic and all(solution[name] is matched[name] for name in head.subject.variables)
        case = Case(members, chosen, tuple(solution[name] for name in chosen.variables), function)
        return Conformance(members if is_kept else applied.subject, applied.arguments, (case,))

    def satisfy(self, bounds: Sequence[Constraint], given: Mapping[str, Type]) -> dict[str, Type] | Unmet:
        """The solution, with each subject widened as it must be, and the variables that implementations fix."""
        solution, pending = dict(given), list(bounds)
        fixed = {bound.subject.label for bound in bounds} - dependent_variables(bounds)
        while pending:
            bound = next((bound for bound in pending if bound.subject.label in fixed), pending[0])
            pending.remove(bound)
            subject = substitute(bound.subject, solution)
            fixed.add(bound.subject.label)
            found = self.conform(subject, bound.protocol)
            if isinstance(found, Unmet):
                return found
            unknown = {name for held in bound.arguments for name in held.variables if name in solution} - fixed
            if not unknown:
                found = self._with_arguments(found, bound.substituted(solution))
            if bound.subject.label in solution and found.type is not subject:
                solution[bound.subject.label] = found.type
                # The bounds that it has met already must hold of the wider type too.
                pending += (b for b in bounds if b.subject is bound.subject and b != bound and b not in pending)
            inferred = Bounds(sorted(unknown))
            for actual, wanted in zip(found.arguments, bound.arguments):
                inferred.constrain(actual, wanted)
            solution |= inferred.solve()
            fixed |= unknown
            wanted_all = bound.substituted(solution)
            if not all(is_equivalent(a, b, self._context.home) for a, b in zip(found.arguments, wanted_all.arguments)):
                return Unmet(ARGUMENTS, (wanted_all,), found.arguments)
        return solution

    def _with_arguments(self, found: Conformance, wanted: Constraint) -> Conformance:
        """Widens the subject, if that gives the arguments that are wanted: `[]` is an `Enumerable(i64)` as `[i64]`."""
        chosen = found.cases[0].implementation if len(found.cases) == 1 else None
        if found.type is NEVER or found.arguments == wanted.arguments or chosen is None:
            return Conformance(NEVER, wanted.arguments) if found.type is NEVER else found
        bounds = Bounds(chosen.variables)
        for actual, pattern in zip((found.type, *wanted.arguments), chosen.head.types):
            bounds.constrain(actual, pattern)
        wider = substitute(chosen.head.subject, bounds.solve())
        again = self.conform(wider, wanted.protocol) if is_subtype(found.type, wider) else found
        return again if isinstance(again, Conformance) and again.arguments == wanted.arguments else found


def _matched(chosen: Implementation, members: Type, is_plain: bool) -> dict[str, Type]:
    """The values of an implementation's variables for these members."""
    subject = chosen.head.subject
    if is_plain and members.kind == subject.kind != Kind.UNION:
        names = (part.label for part in arguments_of(subject))
        return dict.fromkeys(chosen.variables, NEVER) | dict(zip(names, arguments_of(members)))
    bounds = Bounds(chosen.variables)
    bounds.constrain(members, subject)
    return bounds.solve()


def dependent_variables(bounds: Sequence[Constraint]) -> set[str]:
    """Those that an implementation fixes, like `e` in `c: Container(e)`."""
    return {name for b in bounds for held in b.arguments for name in held.variables if name != b.subject.label}
