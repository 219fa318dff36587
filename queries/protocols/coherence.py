"""The mistakes in a module's implementations: in their places, their number, and what they leave out."""

from collections.abc import Iterator

from cache import Database, query
from queries.diagnostics import Diagnostic, Label
from queries.ids import ModuleId, module_name, package_of
from queries.modules.index import module_file
from queries.places import Place
from queries.protocols.conformance import MISSING, TO_STRING, Context, Solver, Unmet, public_to_string
from queries.protocols.explanation import explain, show_protocol
from queries.scopes.bounds import implied_by, required_by
from queries.scopes.families import Overload
from queries.scopes.implementations import Implementation, constructor_of, first_implementation, implementation_header
from queries.scopes.members import member_family, member_for, protocol_functions
from queries.scopes.signature import implementation_declaration, implementation_items, member_names
from queries.types.build import variable
from queries.types.constraints import Constraint
from queries.types.display import show_type


def header_place(db: Database, own: Implementation) -> Place:
    written = implementation_declaration(db, own.module, own.item)
    assert written is not None
    return Place(module_file(db, own.module), own.item, written.span)


@query
def implementation_diagnostics(db: Database, module: ModuleId) -> tuple[Diagnostic, ...]:
    found: list[Diagnostic] = []
    for item in implementation_items(db, module):
        header = implementation_header(db, module, item)
        found += header.diagnostics
        if own := header.implementation:
            found += list(_misplaced(db, own)) or _incomplete(db, own)
            for name, arity in member_names(db, module, item):
                found += member_family(db, module, item, name, arity).diagnostics
    return tuple(found)


def _misplaced(db: Database, own: Implementation) -> Iterator[Diagnostic]:
    protocol, constructor, place = own.head.protocol, constructor_of(own.head.subject), header_place(db, own)
    what = f"`{module_name(protocol)}` for {show_type(own.head.subject)}"
    owners = list(filter(None, (protocol, constructor.module)))
    if all(module_file(db, owner) != place.file for owner in owners):
        nearby = (owner for owner in owners if package_of(owner) == package_of(own.module))
        files = " or ".join(dict.fromkeys(module_file(db, owner) for owner in nearby))
        hint = f"move it to {files}" if files else "hold the value in a struct, and implement the protocol for that"
        notes = ("an implementation stands in the file of its protocol or of its type",)
        yield Diagnostic("orphan-implementation", f"{what} cannot be implemented in this file", place, notes, hint=hint)
    elif (first := first_implementation(db, protocol, constructor)) and first != own:
        labels = (Label(header_place(db, first), "first here"),)
        yield Diagnostic("duplicate-definition", f"{what} is implemented twice", place, labels=labels)
    elif protocol == TO_STRING and public_to_string(db, constructor):
        hint = "drop this, or make that function private"
        message = f"{what} is implemented already, by the public `to_string` of `{module_name(constructor.module)}`"
        yield Diagnostic("duplicate-definition", message, place, hint=hint)


def missing_functions(db: Database, own: Implementation) -> list[Overload]:
    required = (function for function in protocol_functions(db, own.head.protocol) if not function.has_body)
    return [function for function in required if not member_for(db, own.module, own.item, function.id)]


def _incomplete(db: Database, own: Implementation) -> Iterator[Diagnostic]:
    place, what = header_place(db, own), f"this implementation of `{module_name(own.head.protocol)}`"
    written = {name for name, _ in member_names(db, own.module, own.item)}
    # One that is there with the wrong arity has its own error.
    lacking = [
        each.id for each in missing_functions(db, own) if each.id.name not in written or _is_in_use(db, own, each)
    ]
    if lacking:
        names = ", ".join(f"`{function.name}/{function.arity}`" for function in lacking)
        yield Diagnostic(
            "incomplete-implementation", f"{what} lacks {names}", place, hint="only a default may be left out"
        )
    context = Context(assumptions=implied_by(db, own.bounds))
    for required in required_by(db, own.head):
        # Lowering takes it as proved for this very type, so it may not be widened to conform.
        asked = Constraint(variable("_"), required.protocol, required.arguments)
        outcome = Solver(db, context).satisfy([asked], {"_": required.subject})
        if not isinstance(outcome, Unmet) and outcome["_"] is not required.subject:
            outcome = Unmet(MISSING, (required,))
        if isinstance(outcome, Unmet):
            code, message, notes, hint = explain(db, outcome, show_type, f"`{module_name(own.head.protocol)}`")
            message = f"{what} requires `{show_protocol(required, show_type)}`, and {message}"
            if code:
                yield Diagnostic(
                    "limit" if code == "limit" else "incomplete-implementation", message, place, notes, hint=hint
                )


def _is_in_use(db: Database, own: Implementation, function: Overload) -> bool:
    """Whether every clause of this name is accounted for by other functions."""
    arities = (arity for name, arity in member_names(db, own.module, own.item) if name == function.id.name)
    return not any(member_family(db, own.module, own.item, function.id.name, arity).diagnostics for arity in arities)
