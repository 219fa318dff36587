"""The errors that concern one entry. The rest of the project may have others, which do not stop it."""

from collections.abc import Callable, Container, Iterable

from msgspec.structs import replace

from cache import Database
from codegen.compile_time.linking import has_errors
from codegen.interpreter.native_only import native_only_diagnostics
from codegen.ir.instances import Extern, Instance, Overload, reads_constant
from codegen.lower.reachability import reachable_instances
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.hir.constant_values import constant_failure
from queries.hir.recursion import recursion_diagnostics
from queries.ids import SCRIPT, ModuleId, in_library, user_module
from queries.inputs import REPL_FILE
from queries.macros.items import with_origins
from queries.modules.index import module_file
from queries.program import function_diagnostics, project_diagnostics
from queries.protocols.coherence import implementation_diagnostics
from queries.scopes.declarations import declaration_diagnostics, item_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.functions import module_functions
from queries.syntax import nodes
from queries.syntax.files import file_modules, syntax_diagnostics
from zapd.repl.declarations import Declaration
from zapd.repl.environment import Environment

_USED_LATER = ("unused-function", "unused-import")


class Rejected(Exception):
    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = list(diagnostics)


def errors_among(diagnostics: Iterable[Diagnostic]) -> list[Diagnostic]:
    return [found for found in diagnostics if found.severity == "error"]


def _module_diagnostics(db: Database, module: ModuleId, names: Container[str] | None = None) -> list[Diagnostic]:
    """With `names`, the bodies of other functions are not checked."""
    found = [*declaration_diagnostics(db, module), *item_diagnostics(db, module)]
    found += implementation_diagnostics(db, module)
    functions = [function for function in module_functions(db, module) if names is None or function.name in names]
    found += (mistake for function in functions for mistake in function_diagnostics(db, function))
    if any(has_errors(db, function) for function in functions):  # Otherwise this would check every body for nothing.
        found += recursion_diagnostics(db, (module,))
    return with_origins(db, module, found)


def declaration_mistakes(environment: Environment, new: list[Declaration]) -> list[Diagnostic]:
    """Those in the new declarations, which must be shown. An older one that they break is reported when it is used."""
    db, found = environment.db, list[Diagnostic]()
    for each in new:
        if isinstance(each.node, nodes.Module):
            found += _module_diagnostics(db, user_module(each.name))
        elif isinstance(each.node, nodes.Implementation):  # It is moved to the module of its type or its protocol.
            hosts = (module.name for module in file_modules(db, REPL_FILE))
            found += (mistake for host in hosts for mistake in _module_diagnostics(db, user_module(host)))
        else:
            found += _module_diagnostics(db, SCRIPT, None if isinstance(each.node, nodes.MacroCall) else [each.name])
    sources = {each.source for each in new}
    return [each for each in found if each.code not in _USED_LATER and environment.as_typed(each.place).file in sources]


def instances_to_load(
    db: Database, root: Overload, loaded: Container[Instance], on_step: Callable[[], None]
) -> tuple[Instance, ...]:
    """Raises `Rejected` if the root reaches code with an error, or C."""

    def require_no_errors(instance: Instance) -> None:
        on_step()
        if isinstance(instance, Overload) and not in_library(instance.function.module):
            function = instance.function
            is_faulty = (constant_failure if reads_constant(instance) else has_errors)(db, function)
            if is_faulty or errors_among(function_diagnostics(db, function)):
                raise Rejected(_causes(db, function))

    instances, diagnostics = reachable_instances(db, [root], require_no_errors, loaded)
    if diagnostics:
        raise Rejected(diagnostics)
    if any(isinstance(instance, Extern) for instance in instances):
        hint = "only a compiled program can call C; try it in a test or a doctest"
        raise Rejected(replace(found, hint=hint) for found in native_only_diagnostics(db, root))
    return instances


def _causes(db: Database, faulty: FunctionId) -> list[Diagnostic]:
    """For a function that is faulty because of an error that is reported elsewhere. It looks ever further afield."""
    pending = [faulty]
    for function in pending:
        own = (*syntax_diagnostics(db, module_file(db, function.module)), *function_diagnostics(db, function))
        if found := errors_among(own):
            return found
        callees = (each for each in hir(db, function).callees if not in_library(each.module) and each not in pending)
        pending += [callee for callee in callees if has_errors(db, callee)]
    modules = tuple(sorted({SCRIPT, *(function.module for function in pending)}))
    typed = (user_module(module.name) for module in file_modules(db, REPL_FILE))
    return (
        errors_among(recursion_diagnostics(db, modules))
        or errors_among(mistake for module in typed for mistake in _module_diagnostics(db, module))
        or errors_among(project_diagnostics(db))
    )
