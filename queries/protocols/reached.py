"""The functions that a bounded call is given, for judging its effects."""

from cache import Database, query
from cache.record import Record
from queries.ids import NO_MODULE
from queries.protocols.conformance import Conformance, Context, conformance
from queries.scopes.bounds import required_by
from queries.scopes.families import FunctionId
from queries.scopes.members import member_for, protocol_functions
from queries.types.constraints import Constraint

_MOST_CONSTRAINTS = 1000


class Given(Record, frozen=True):
    functions: tuple[FunctionId, ...]
    has_protocol_value: bool  # Its implementation could be any.
    has_variable: bool  # Its implementation is given by the caller.


@query
def given_functions(db: Database, constraint: Constraint, called: FunctionId | None) -> Given:
    """`called` is the protocol's function, if the call is of one. Otherwise any of its functions may be used."""
    functions: dict[FunctionId, None] = {}
    has_protocol_value = has_variable = False
    pending: list[tuple[Constraint, FunctionId | None]] = [(constraint, called)]
    for each, only in pending:
        found = conformance(db, each.subject, each.protocol, Context(NO_MODULE, None))
        further = []
        for case in found.cases if isinstance(found, Conformance) else ():
            if (chosen := case.implementation) is None:
                has_protocol_value |= case.members.is_protocol_value
                has_variable |= not case.members.is_protocol_value
                continue
            further += [bound.substituted(dict(zip(chosen.variables, case.type_arguments))) for bound in chosen.bounds]
            if case.function:
                functions[case.function] = None
            elif only and (member := member_for(db, chosen.module, chosen.item, only)):
                functions[member.id] = None
            else:  # A default may call any of the others.
                for function in protocol_functions(db, each.protocol):
                    functions[(member_for(db, chosen.module, chosen.item, function.id) or function).id] = None
                further += required_by(db, Constraint(case.members, each.protocol, each.arguments))
        if len(pending) < _MOST_CONSTRAINTS:
            pending += dict.fromkeys((other, None) for other in further if (other, None) not in pending)
    return Given(tuple(functions), has_protocol_value, has_variable)
