"""From a name and argument types to a dispatch: local scopes, then the module's, with unions split if need be."""

from dataclasses import dataclass
from functools import partial

from queries.hir import nodes as hir
from queries.hir.advice import atom_advice, mismatch_advice, misspelt_type_advice
from queries.hir.chains import Candidate, Layer, Link, Links, link_layers
from queries.hir.context import Checker, Problem
from queries.hir.environment import Local, name_key
from queries.hir.heads import covers
from queries.hir.layers import LookupScope, fallback_chain, layers, name_arities
from queries.ids import NO_MODULE, library_module, qualified_name
from queries.modules.scope_order import LOCAL_SCOPE
from queries.places import Span
from queries.protocols.conformance import OPEN, TO_STRING, Conformance, Context, Unmet
from queries.protocols.explanation import explain, show_protocol
from queries.protocols.instantiation import heeds_expected_type, instantiate
from queries.scopes.families import FunctionId
from queries.scopes.parameters import can_match
from queries.syntax import nodes as ast
from queries.syntax.hygiene import home_module, home_site
from queries.types.build import ERROR, NEVER, substitute, union, variable
from queries.types.constraints import Constraint
from queries.types.graph import Kind, Type
from queries.types.relations import is_subtype, overlaps, visible_members, widest

FunctionName = ast.Name | ast.QualifiedName
MOST_CHAINS = 1024
SHOWN_OVERLOADS = 6


@dataclass(slots=True)
class Callee:
    """Everything that one name and arity may mean here. `layers` leaves out the scopes that have nothing."""

    name: str
    local: list[Layer]
    lookup: LookupScope | None
    outer: tuple[Layer, ...]
    layers: tuple[tuple[Candidate, ...], ...]
    candidates: tuple[Candidate, ...]
    interpolating: bool

    def describe(self, cx: Checker, candidate: Candidate) -> str:
        owner = NO_MODULE if isinstance(candidate.function, int) else candidate.function.module
        bounds = ", ".join(f"{cx.show(bound.subject)}: {show_protocol(bound, cx.show)}" for bound in candidate.bounds)
        where = f" where {bounds}" if bounds and not candidate.is_protocol_function else ""
        return qualified_name(owner, self.name) + _show_all(cx, candidate.parameters) + where


@dataclass(slots=True)
class Dispatched:
    dispatch: hir.Dispatch
    result: Type
    layer: int  # The index in `Callee.layers` of the first scope that applies.
    unmatched: tuple[tuple[int, Type], ...] = ()


def scopes_of(cx: Checker, node: FunctionName) -> tuple[list[list[Local]], LookupScope | None]:
    """The local families of this name, innermost first, and the modules behind them."""
    if isinstance(node, ast.QualifiedName):
        module = cx.find_module(node.module)
        return [], None if module is None else LookupScope(module, (), True)
    env, key = cx.env, name_key(node.name, node.mark)
    families = [table[key] for table in env.families if key in table]
    if node.mark:
        if home := home_module(node.mark):
            return families, LookupScope(home, cx.scope().quoted_imports(node.mark), False)
        env = cx.sites.get(home_site(node.mark), env)
        families += [table[node.name] for table in env.families if node.name in table]
    local = (item for item in env.directives if isinstance(item, ast.Import))
    imports = tuple(found for item in local for found in cx.scope().imported_by(item)) if env.directives else ()
    return families, LookupScope(cx.home, imports, False, cx.implementation.item if cx.implementation else "")


def look_up(cx: Checker, node: FunctionName, arity: int, interpolating: bool = False) -> Callee:
    families, lookup = scopes_of(cx, node)
    local = []
    for family in families:
        alike = [Candidate(f.index, f.type_variables, f.parameters, f.result, bounds=f.bounds) for f in family]
        if found := tuple(candidate for candidate in alike if len(candidate.parameters) == arity):
            local.append(Layer(LOCAL_SCOPE, found))
    outer = () if lookup is None else layers(cx.db, lookup, node.name, arity)
    groups = tuple([layer.candidates for layer in (*local, *outer) if layer.candidates])
    return Callee(node.name, local, lookup, outer, groups, sum(groups, ()), interpolating)


def arities(cx: Checker, node: FunctionName) -> list[int]:
    families, lookup = scopes_of(cx, node)
    outer = () if lookup is None else name_arities(cx.db, lookup, node.name)
    return sorted({*outer, *(len(local.parameters) for family in families for local in family)})


def dispatch(
    cx: Checker, callee: Callee, arguments: tuple[Type, ...], span: Span, expected: Type | None = None
) -> Dispatched | Problem:
    if expected is not None and not any(map(heeds_expected_type, callee.candidates)):
        expected = None
    found: list[tuple[tuple[Type, ...], Links]] = []
    stuck = _split(cx, callee, arguments, expected, found)
    if stuck is not None:
        if len(found) > MOST_CHAINS and any(len(split_members(cx, part)) > 1 for part in stuck):
            message = f"the unions in this call of `{callee.name}` split into more than {MOST_CHAINS:,} cases"
            return Problem("limit", message, span, hint="narrow an argument with a `case`, or take it whole")
        return no_match(cx, callee, arguments, stuck, span, expected)
    chains, results = [], []
    scopes = tuple([layer.scope for layer in (*callee.local, *callee.outer)])
    for types, links in found:
        if links.rivals:
            notes = tuple(f"{callee.describe(cx, rival)} applies" for rival in links.rivals)
            message = f"no overload of `{callee.name}/{len(types)}` is the most specific for {_show_all(cx, types)}"
            return Problem("ambiguous-overload", message, span, notes)
        targets = tuple([_target(cx, link) for link in links.links])
        result: Type | None = targets[0].result
        if len(targets) > 1:
            result = widest([target.result for target in targets], cx.home)
        if result is None:
            pairs = zip(links.links, targets, strict=True)
            places = (*scopes, "the type's module")
            notes = tuple(
                f"in {places[link.layer]}, {callee.describe(cx, link.candidate)} returns {cx.show(target.result)}"
                for link, target in pairs
            )
            message = f"this call of `{callee.name}` may fall back to a function with an unrelated return type"
            return Problem("incoherent-fallback", message, span, notes, "one return type must include the others")
        chains.append(hir.Chain(types, targets, links.covers, scopes))
        results.append(result)
    first = found[0][1].links[0].layer
    layer = sum(1 for earlier in (*callee.local, *callee.outer)[:first] if earlier.candidates)
    return Dispatched(
        hir.Dispatch(callee.name, tuple(chains)),
        union(results),
        layer,
        found[0][1].unmatched if len(found) == 1 else (),
    )


def _links(cx: Checker, callee: Callee, arguments: tuple[Type, ...], expected: Type | None) -> Links:
    assert callee.lookup is not None
    found, assumptions = Links((), False), cx.env.assumptions
    # Only a bound reads the assumptions, and without them calls share their chains.
    context = Context(cx.home, assumptions if assumptions and any(c.bounds for c in callee.candidates) else ())
    if callee.local:
        covers_all = partial(_local_covers, cx, arguments=arguments)
        found = link_layers(
            cx.db, callee.local, arguments, context, expected, covers_all, partial(_local_may_match, cx)
        )
        if found.covers or found.rivals:
            return found
    outer = fallback_chain(cx.db, callee.lookup, callee.name, arguments, context, expected)
    if not (found.links and outer.links and callee.outer[outer.links[0].layer].is_last_resort):
        found = _extended(found, outer, len(callee.local))
    if callee.interpolating and not (found.covers or found.rivals) and arguments[0].kind in (Kind.STRUCT, Kind.OPAQUE):
        owner = LookupScope(arguments[0].module, (), True)
        if owner.module != callee.lookup.module:
            last = fallback_chain(cx.db, owner, callee.name, arguments, Context(cx.home, assumptions), None)
            found = _extended(found, last, len(callee.local) + len(callee.outer))
    if callee.interpolating and not (found.links or found.rivals) and len(split_members(cx, arguments[0])) == 1:
        protocol = LookupScope(TO_STRING, (), True)
        last = fallback_chain(cx.db, protocol, callee.name, arguments, Context(cx.home, assumptions), None)
        found = _extended(found, last, len(callee.local) + len(callee.outer))
    return found


def _extended(inner: Links, outer: Links, offset: int) -> Links:
    if not offset:
        return outer
    moved = tuple(Link(link.layer + offset, link.candidate, link.type_arguments) for link in outer.links)
    unmatched = tuple(member for member in inner.unmatched if member in outer.unmatched or not outer.links)
    return Links(inner.links + moved, outer.covers, outer.rivals, unmatched if inner.links else outer.unmatched)


def _local_covers(cx: Checker, candidate: Candidate, arguments: tuple[Type, ...]) -> bool:
    assert isinstance(candidate.function, int)
    clauses = cx.locals[candidate.function].clauses
    heads = [tuple(parameter.pattern for parameter in c.parameters) for c in clauses if c.guard is None]
    return covers(cx.coverage, heads, arguments, cx.scope())


def _local_may_match(cx: Checker, candidate: Candidate, position: int, member: Type) -> bool:
    assert isinstance(candidate.function, int)
    return any(
        can_match(cx.scope(), c.parameters[position].pattern, member) for c in cx.locals[candidate.function].clauses
    )


def _split(
    cx: Checker,
    callee: Callee,
    arguments: tuple[Type, ...],
    expected: Type | None,
    found: list[tuple[tuple[Type, ...], Links]],
) -> tuple[Type, ...] | None:
    """Adds a chain for each combination of members that needs its own. Gives the types that have none, if any."""
    links = _links(cx, callee, arguments, expected)
    if links.links or links.rivals:
        found.append((arguments, links))
        return None
    unions = [index for index, argument in enumerate(arguments) if len(split_members(cx, argument)) > 1]
    if not unions or len(found) > MOST_CHAINS:
        return arguments

    def taken_whole(index: int) -> bool:
        wanted = [candidate.parameters[index] for candidate in callee.candidates]
        bounded = {bound.subject for candidate in callee.candidates for bound in candidate.bounds}
        return all(
            p not in bounded if p.kind == Kind.VARIABLE else is_subtype(arguments[index], p, cx.home) for p in wanted
        )

    index = min(unions, key=taken_whole)
    for member in split_members(cx, arguments[index]):
        stuck = _split(cx, callee, (*arguments[:index], member, *arguments[index + 1 :]), expected, found)
        if stuck is not None:
            return stuck
    return None


def split_members(cx: Checker, whole: Type) -> tuple[Type, ...]:
    return whole.members if whole.kind == Kind.UNION else tuple(visible_members(whole, cx.home))


def _target(cx: Checker, link: Link) -> hir.Target:
    candidate = link.candidate
    function, parameters, result = candidate.function, candidate.parameters, candidate.result
    if isinstance(function, int):
        local = cx.locals[function]
        if result is None or local.unannotated:
            result = local.check(local)
    elif result is None or candidate.partly_inferred:
        inferred = cx.inferred_result(cx.db, function)
        if inferred is None:
            cx.callees.add(function)  # The cycle must be reported even if this overload is not the one chosen.
        result = inferred or result or ERROR
    if result.erroneous:
        cx.mistakes += 1
    arguments, bounds = link.type_arguments, candidate.bounds
    if arguments:
        bindings = dict(zip(candidate.type_variables, arguments, strict=True))
        parameters, result = tuple([substitute(p, bindings) for p in parameters]), substitute(result, bindings)
        bounds = tuple([bound.substituted(bindings) for bound in bounds])
    if isinstance(function, FunctionId) and function.owner and cx.implementation:
        # A helper is called only from its own implementation, whose variables it shares.
        arguments = (*map(variable, cx.implementation.variables), *arguments)
    return hir.Target(function, arguments, parameters, result, candidate.is_protocol_function, bounds, candidate.symbol)


def unmet_problem(cx: Checker, unmet: Unmet, asker: str, span: Span) -> Problem:
    code, message, notes, hint = explain(cx.db, unmet, cx.show, asker)
    return Problem(code, message, span, notes, hint)


def _failed_bound(
    cx: Checker, callee: Callee, stuck: tuple[Type, ...], span: Span, expected: Type | None
) -> Problem | None:
    """The first overload whose parameters would take the arguments, but for a bound."""
    known = tuple(NEVER if held.kind == Kind.FUNCTION and held.erroneous else held for held in stuck)
    for candidate in callee.candidates:
        outcome = candidate.bounds and instantiate(
            cx.db, candidate, known, Context(cx.home, cx.env.assumptions), expected
        )
        if isinstance(outcome, Unmet) and (outcome.reason != OPEN or known == stuck):
            owner = NO_MODULE if isinstance(candidate.function, int) else candidate.function.module
            return unmet_problem(cx, outcome, f"`{qualified_name(owner, callee.name)}/{len(stuck)}`", span)
    return None


def _fixed_argument_advice(cx: Checker, callee: Callee, stuck: tuple[Type, ...]) -> str:
    """For an argument that would have had to widen a protocol's parameter."""
    for candidate in callee.candidates:
        for bound in (bound for bound in candidate.bounds if bound.arguments and bound.subject in candidate.parameters):
            subject = stuck[candidate.parameters.index(bound.subject)]
            found = cx.conformance(subject, bound.protocol)
            is_shared = any(p.variables & held.variables for p in candidate.parameters for held in bound.arguments)
            if is_shared and isinstance(found, Conformance):
                fixed = show_protocol(Constraint(subject, bound.protocol, found.arguments), cx.show)
                return f"{cx.show(subject)} implements `{fixed}`, and no argument widens that"
    return ""


def _channel_advice(arguments: tuple[Type, ...]) -> str:
    channels = (each for each in arguments if each.kind == Kind.STRUCT and each.module == library_module("Channel"))
    is_untyped = any(NEVER in channel.children for channel in channels)
    return "give the channel its type where it is made, as in `jobs :: Channel(i64) = Channel.new(8)`" * is_untyped


def _show_all(cx: Checker, types: tuple[Type, ...]) -> str:
    return f"({', '.join(map(cx.show, types))})"


def no_match(
    cx: Checker,
    callee: Callee,
    arguments: tuple[Type, ...],
    stuck: tuple[Type, ...],
    span: Span,
    expected: Type | None = None,
) -> Problem:
    if not callee.interpolating and (unmet := _failed_bound(cx, callee, stuck, span, expected)):
        # A lone `nil` leaves `a | nil` open, and then the whole union tells more.
        is_open = unmet.code == "needs-annotation" and stuck != arguments
        return (is_open and _failed_bound(cx, callee, arguments, span, expected)) or unmet
    family = f"{callee.name}/{len(arguments)}"

    def misfits(candidate: Candidate) -> list[tuple[Type, Type]]:
        anything = dict.fromkeys(candidate.type_variables, ERROR)
        rows = zip(arguments, stuck, (substitute(p, anything) for p in candidate.parameters), strict=True)
        return [(whole, wanted) for whole, member, wanted in rows if not is_subtype(member, wanted, cx.home)]

    def distance(candidate: Candidate) -> tuple[int, int]:
        wrong = misfits(candidate)
        return len(wrong), sum(not overlaps(found, wanted, cx.home) for found, wanted in wrong)

    notes, empty_scopes = [], []
    for layer in (*callee.local, *callee.outer):
        shown = [callee.describe(cx, near) for near in sorted(layer.candidates, key=distance)[:SHOWN_OVERLOADS]]
        shown += [f"{len(layer.candidates) - len(shown)} more"] * (len(layer.candidates) > len(shown))
        reason = f"{_show_all(cx, stuck)} does not fit {' or '.join(shown)}" if shown else f"it has no {family}"
        notes.append(f"tried {layer.scope}: {reason}")
        if not shown:
            empty_scopes.append(notes[-1])
    hint = misspelt_type_advice(*stuck) or "define `to_string` for this type, or interpolate `inspect(value)`"
    lack = cx.conformance(stuck[0], TO_STRING) if callee.interpolating and not misspelt_type_advice(*stuck) else None
    if isinstance(lack, Unmet) and (len(lack.path) > 1 or stuck[0].kind == Kind.VARIABLE):
        _, reason, steps, hint = explain(cx.db, lack, cx.show, "interpolation")
        notes += [*steps[1:], reason]
    if not callee.interpolating:
        near_misses = [wrong[0] for wrong in map(misfits, sorted(callee.candidates, key=distance)) if len(wrong) == 1]
        hint = ""
        if near_misses and (given := near_misses[0][0]).kind != Kind.UNION:
            hint = atom_advice(given, union(wanted for found, wanted in near_misses if found is given), cx.home)
        hint = hint or next(
            filter(None, (mismatch_advice(found, wanted, cx.home) for found, wanted in near_misses)), ""
        )
        hint = _fixed_argument_advice(cx, callee, stuck) or _channel_advice(stuck) or hint
    message = f"no overload of `{family}` takes {_show_all(cx, arguments)}"
    return Problem("no-matching-function", message, span, tuple(notes), hint, verbose_notes=tuple(empty_scopes))
