"""How a call is dispatched: what each scope has, which overload is taken there, and where run time may go next."""

from __future__ import annotations

from typing import NamedTuple

from queries.hir import nodes as typed
from queries.hir.chains import Candidate
from queries.ide.cursor import Cursor, NotApplicable
from queries.ide.documents import Answer
from queries.ide.headings import Heading, overloads
from queries.ide.implementations import Choice, choices
from queries.ide.lexical import Visible
from queries.ide.references import OPERATOR
from queries.ide.symbols import FUNCTION, ScopeCandidates, function_symbol, scope_candidates
from queries.modules.scope_order import LOCAL_SCOPE, scope_title
from queries.places import Place
from queries.protocols.conformance import Context, Unmet
from queries.protocols.explanation import explain, show_protocol
from queries.protocols.instantiation import instantiate
from queries.scopes.bounds import implied_by
from queries.scopes.families import FunctionId
from queries.scopes.functions import overload
from queries.syntax import nodes
from queries.types.build import ERROR
from queries.types.graph import Type

_SHOWN_CANDIDATES = 6
_SOURCES = {
    "implementation": "by {}",
    "default": "by {}, which leaves this function to the default",
    "bound": "by a bound, so each caller's type chooses",
    "value": "by the value that it holds, at run time",
}


class Site(NamedTuple):
    """A call, a function's name as a value, a value in an interpolation, or an overloaded operator."""

    name: str
    qualifier: nodes.ModuleName | None
    visible: Visible
    span: int
    arguments: tuple[Type, ...]
    dispatches: list[tuple[typed.Dispatch, typed.Function]]  # Empty for a call that fails.
    is_operator: bool = False


def called_name(node: nodes.Node) -> nodes.Node:
    """The function that a call or `&name/1` names. Any other node stands for itself."""
    if isinstance(node, nodes.Call):
        return node.callee
    return node.function if isinstance(node, nodes.FunctionReference) else node


def find_site(cursor: Cursor) -> Site | None:
    """The innermost call site around the cursor."""
    checked, named = cursor.item.checked, cursor.name_or_operator
    for node, visible in cursor.enclosing_nodes:
        if named and named.role == OPERATOR and not cursor.holds(node.span):
            continue  # This is an operand that ends at the operator.
        name = called_name(node)
        if isinstance(name, nodes.Name | nodes.QualifiedName) and name.span not in checked.binders:
            qualifier = name.module if isinstance(name, nodes.QualifiedName) else None
            made = [call for call in checked.calls.get(name.span, ()) if call[0].name == name.name]
            meaning = cursor.resolve(name)
            if made or (isinstance(node, nodes.Call) and (not meaning or meaning.symbols[0].kind == FUNCTION)):
                given = node.arguments if isinstance(node, nodes.Call) else ()
                types = tuple(checked.types.get(argument.span, ERROR) for argument in given)
                return Site(name.name, qualifier, visible, node.span, types, made)
        if made := checked.operators.get(node.span, []):
            return Site(made[0][0].name, None, visible, node.span, (), made, is_operator=True)
        if made := checked.conversions.get(node.span, []):
            return Site("to_string", None, visible, node.span, (), made)
    return None


def target_place(cursor: Cursor, function: FunctionId | int, owner: typed.Function) -> list[Place]:
    """The clauses of one link of a chain."""
    item = cursor.item
    if isinstance(function, int):
        return [Place(item.file, item.name, clause.name_span) for clause in owner.locals[function].clauses]
    own = overload(cursor.db, function)
    members = {member for member, _ in own.members} if own else set()
    headings = overloads(cursor.db, function_symbol(cursor.db, function), item)
    return [place for heading in headings for place in heading.places if place.item in members]


def _scope_step(
    cursor: Cursor, candidates: ScopeCandidates, name: str, chain: typed.Chain, taken: list[list[Place]]
) -> Answer:
    item, arguments = cursor.item, chain.arguments
    symbols = [symbol for symbol in candidates.symbols if symbol.kind == FUNCTION]
    headings = [h for symbol in symbols for h in overloads(cursor.db, symbol, item) if len(arguments) in h.arities]

    def link(heading: Heading) -> int | None:
        return next((index for index, places in enumerate(taken) if places[0] in heading.places), None)

    def instantiated(heading: Heading) -> tuple[Type, ...] | Unmet | None:
        mentioned = (*heading.types, *(held for bound in heading.bounds for held in bound.types))
        variables = tuple(sorted({name for held in mentioned for name in held.variables}))
        given = Candidate(0, variables, heading.types[: len(arguments)], None, bounds=heading.bounds)
        context = Context(item.module, implied_by(cursor.db, cursor.bounds))
        return instantiate(cursor.db, given, arguments, context) if len(given.parameters) == len(arguments) else None

    def described(heading: Heading) -> Answer:
        return {"signature": heading.text, **cursor.sources.range(heading.places[0])}

    chosen = next((heading for heading in headings if link(heading) is not None), None)
    outcomes = [() if heading is chosen else instantiated(heading) for heading in headings]
    fitting = [heading for heading, outcome in zip(headings, outcomes) if isinstance(outcome, tuple)]
    unmet = next((outcome for outcome in outcomes if isinstance(outcome, Unmet)), None)
    if chosen and link(chosen) == len(taken) - 1 and chain.covers:
        outcome, reason = "matches", "its clauses cover these arguments, so the chain ends here"
    elif chosen:
        onward = "panics" if link(chosen) == len(taken) - 1 else "falls through to the next scope that applies"
        outcome, reason = "may-fall-through", f"if none of its clauses matches at run time, the call {onward}"
    elif not headings:
        outcome, reason = "absent", f"it has no {name}/{len(arguments)}"
    elif unmet and not fitting:
        outcome, reason = "no-fit", explain(cursor.db, unmet, item.display, f"`{name}`").message
    elif not fitting:
        outcome, reason = "no-fit", f"no overload there takes ({', '.join(map(item.display, arguments))})"
    elif len(fitting) > 1 and not taken:
        outcome, reason = "ambiguous", "several overloads take these arguments"
    else:
        outcome, reason = "rejected", "an overload takes these arguments, but the call has an error"
    return {
        "scope": candidates.scope,
        "outcome": outcome,
        "reason": reason,
        "overload": chosen and described(chosen),
        "candidates": [described(heading) | {"applies": heading in fitting} for heading in headings],
    }


def _chain(cursor: Cursor, site: Site, chain: typed.Chain, owner: typed.Function | None) -> Answer:
    taken = [target_place(cursor, target.function, owner) for target in chain.targets if owner]
    seen = () if site.is_operator else scope_candidates(cursor.item, site.visible, site.name, site.qualifier)
    scopes = [candidates for candidates in seen if candidates.symbols or candidates.scope != LOCAL_SCOPE]
    # Interpolation goes on to the module that declares the value's type, and an operator goes only to its protocol.
    last = chain.targets[-1].function if chain.targets else 0
    if not isinstance(last, int) and all(s.module != last.module for candidates in scopes for s in candidates.symbols):
        scopes.append(ScopeCandidates(scope_title(last.module), [function_symbol(cursor.db, last)]))
    steps: list[Answer] = []
    for candidates in scopes:
        step = _scope_step(cursor, candidates, site.name, chain, taken)
        if any(earlier["outcome"] == "matches" for earlier in steps):
            step |= {"outcome": "not-reached", "reason": "an earlier scope always matches", "overload": None}
        steps.append(step)
    chosen = (choice for target in chain.targets for choice in choices(cursor.db, cursor.item.module, target))
    return {
        "arguments": list(map(cursor.item.display, chain.arguments)),
        "covers": chain.covers,
        "scopes": steps,
        "implementations": [_described_choice(cursor, choice) for choice in dict.fromkeys(chosen)],
    }


def _described_choice(cursor: Cursor, choice: Choice) -> Answer:
    display = cursor.item.display
    return {
        "type": display(choice.constraint.subject),
        "protocol": show_protocol(choice.constraint, display),
        "source": choice.source,
        "header": choice.header or None,
        "location": choice.place and cursor.sources.range(choice.place),
    }


def choice_line(choice: Answer) -> str:
    return f"{choice['type']}: {choice['protocol']} " + _SOURCES[choice["source"]].format(choice["header"])


def _lines(name: str, chain: Answer) -> list[str]:
    lines = [f"{name}({', '.join(chain['arguments'])})"]
    for number, step in enumerate(chain["scopes"], 1):
        if chosen := step["overload"]:
            lines += [f"  {number}. {step['scope']}: {chosen['signature']}", f"     {step['reason']}"]
            others = [c for c in step["candidates"] if c["applies"] and c["signature"] != chosen["signature"]]
            lines += [f"     less specific, so never tried: {other['signature']}" for other in others]
        else:
            verdict = "not reached" if step["outcome"] == "not-reached" else "passed over"
            lines.append(f"  {number}. {step['scope']}: {verdict}, since {step['reason']}")
            others = step["candidates"] if step["outcome"] != "not-reached" else []
            lines += [f"     {other['signature']}" for other in others[:_SHOWN_CANDIDATES]]
            lines += [f"     and {len(others) - _SHOWN_CANDIDATES} more"] * (len(others) > _SHOWN_CANDIDATES)
    return lines + [f"  {choice_line(choice)}" for choice in chain["implementations"]]


def dispatch(cursor: Cursor) -> Answer:
    site = find_site(cursor)
    if site is None:
        raise NotApplicable("There is no call of a function here.")
    chains = [_chain(cursor, site, chain, owner) for made, owner in site.dispatches for chain in made.chains]
    chains = [chain for index, chain in enumerate(chains) if chain not in chains[:index]]
    if not chains and any(argument.erroneous for argument in site.arguments):
        raise NotApplicable("The types of this call's arguments are not known.")
    chains = chains or [_chain(cursor, site, typed.Chain(site.arguments, (), False, ()), None)]
    lines = ["A union is split, and its member is chosen at run time."] * (len(chains) > 1)
    lines += [line for chain in chains for line in _lines(site.name, chain)]
    lines += ["The call cannot be dispatched."] * (not site.dispatches)
    return {"name": site.name, "chains": chains, "location": cursor.range(site.span), "text": "\n".join(lines)}
