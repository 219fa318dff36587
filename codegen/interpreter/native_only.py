"""Finding, before a program starts, an `extern` in it, which only a binary can call."""

from cache import Database
from codegen.ir import nodes
from codegen.ir.instances import Extern, Instance, Overload
from codegen.ir.walk import statements
from codegen.lower.functions import ir
from codegen.lower.reachability import uses
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.ids import in_library, qualified_name
from queries.places import Place


def native_only_diagnostics(db: Database, entry: Overload) -> tuple[Diagnostic, ...]:
    """The program has no other errors, those of `reachable_instances` included."""
    paths: dict[Instance, tuple[Instance, ...]] = {entry: (entry,)}
    order: list[Instance] = [entry]
    for instance in order:
        if isinstance(instance, Extern):
            return (_diagnostic(db, paths[instance]),)
        fresh = [used for used in uses(db, instance) if used not in paths]
        paths |= {used: (*paths[instance], used) for used in fresh}
        order += fresh
    return ()


def _diagnostic(db: Database, path: tuple[Instance, ...]) -> Diagnostic:
    """Names the function that the user's own code uses, and stands where it does."""
    named = [each for each in path if isinstance(each, Overload | Extern)]
    last = max(n for n, each in enumerate(named[:-1]) if not in_library(each.function.module))
    caller, culprit = named[last], named[last + 1].function
    values = (statement.value for statement in statements(ir(db, caller).body) if isinstance(statement, nodes.Let))
    sites = (value.site for value in values if isinstance(value, nodes.Call) and value.callee == named[last + 1])
    declared = hir(db, caller.function)
    place = next(sites, None) or Place(declared.file, declared.clauses[0].item, declared.clauses[0].name_span)
    message = f"the interpreter cannot run `{qualified_name(culprit.module, culprit.name)}/{culprit.arity}`"
    return Diagnostic("native-only", message, place, hint="only a compiled program can; leave out `--interpret`")
