"""Checking and running statements, and the bindings that they leave."""

from __future__ import annotations

from collections.abc import Callable

from msgspec.structs import replace

from codegen.interpreter.run import Program, sites_of
from codegen.interpreter.stack_trace import FAILURES, describe_failure
from codegen.ir.instances import Overload
from codegen.lower.reachability import reachable_instances
from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.hir.nodes import Function
from queries.ide.items import display
from queries.ids import SCRIPT, in_library, qualified_name
from queries.places import Place
from queries.primitives.inspect import inspect
from queries.primitives.values import Halt, Tagged
from queries.program import function_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.snippets import ENTRY_PREFIX, is_snippet
from queries.spelling import closest
from queries.syntax import nodes
from queries.types.graph import Type
from zapd.repl.bindings import Binding, bind, holds_functions
from zapd.repl.checking import Rejected, errors_among, instances_to_load
from zapd.repl.environment import Environment
from zapd.repl.interrupts import Interrupts
from zapd.repl.statements import entry_function, mentions, names_bound, types_bound


class Evaluator:
    def __init__(
        self,
        environment: Environment,
        interrupts: Interrupts,
        say: Callable[[str], None],
        report: Callable[[list[Diagnostic]], None],
    ) -> None:
        """`say` shows notes and panics, and `report` shows warnings. Errors are raised as `Rejected`."""
        self._environment, self._db, self._interrupts = environment, environment.db, interrupts
        self._say, self._report = say, report
        self._program, self._program_revision = Program(self._db, environment.as_typed), -1
        self.bindings: dict[str, Binding] = {}

    def check(self, name: str, statement: nodes.Statement) -> tuple[FunctionId, dict[str, Binding]]:
        """The statement's function, and its arguments."""
        db, named = self._db, mentions(statement)
        given = {node.name: self.bindings[node.name] for node in named if node.name in self.bindings}
        changed = {variable: held for variable, binding in given.items() if (held := binding.changed_type(db))}
        given = {variable: binding for variable, binding in given.items() if variable not in changed}
        self._environment.show_entry(entry_function(name, statement, {v: each.type for v, each in given.items()}))
        function = FunctionId(SCRIPT, name, len(given), 0)
        found = [each for each in function_diagnostics(db, function) if each.code != "unused-variable"]
        if errors_among(found):
            at_span = {node.span: node.name for node in named}
            raise Rejected(self._explained(each, at_span.get(each.place.span, ""), changed) for each in found)
        self._report(found)
        return function, given

    def _explained(self, found: Diagnostic, name: str, changed: dict[str, Type]) -> Diagnostic:
        """The checker has seen only the bindings that the statement mentions, and that are still good."""
        if found.code == "unknown-name" and name in changed:
            message = f"`{name}` was bound before {display(self._db, SCRIPT, changed[name])} changed"
            return Diagnostic("type-mismatch", message, found.place, hint="bind it again, or undo the change")
        if found.code == "unknown-name" and name and (close := closest(name, self.bindings)):
            return replace(found, notes=(f"did you mean `{close}`?",))
        return found

    def evaluate(self, name: str, statement: nodes.Statement) -> str | None:
        """Gives the value as text, or None if it has reported a failure."""
        db, environment = self._db, self._environment
        function, given = self.check(name, statement)
        if self._program_revision != environment.revision:  # Closures keep the old program alive, and go on using it.
            self._program, self._program_revision = Program(db, environment.as_typed), environment.revision
        root = Overload(function)
        self._program.load(instances_to_load(db, root, self._program.loaded, self._interrupts.check))
        self._note_old_code(given)
        try:
            with self._interrupts.allowed():
                result = self._program.call(root, [binding.value for binding in given.values()])
                values = (result.value if isinstance(result, Tagged) else result)[1:]
                shown = inspect(values[0])
        except Halt as halt:
            raise SystemExit(halt.status) from None
        except FAILURES as failure:
            self._say(describe_failure(db, failure, self._sites(failure)))
            return None
        for variable, value, held in zip(names_bound(statement), values, types_bound(hir(db, function).result)):
            self.bindings[variable] = binding = bind(db, value, held)
            if holds_functions(db, held):
                binding.code.update(self._code_reached(root, given))
        return shown

    def _sites(self, failure: BaseException) -> list[Place]:
        """An entry is no function to its user, so its own calls are not listed as callers."""
        sites = sites_of(failure)
        sites[1:] = [site for site in sites[1:] if not site.item.startswith(ENTRY_PREFIX)]
        moved = {site: self._environment.as_typed(site) for site in dict.fromkeys(sites)}
        return [moved[site] for site in sites]

    def _code_reached(self, root: Overload, given: dict[str, Binding]) -> dict[FunctionId, Function]:
        instances = reachable_instances(self._db, [root])[0]
        reached = (each.function for each in instances if isinstance(each, Overload))
        own = {f: hir(self._db, f) for f in reached if not in_library(f.module) and not is_snippet(f.name)}
        return own | {function: old for binding in given.values() for function, old in binding.code.items()}

    def _note_old_code(self, given: dict[str, Binding]) -> None:
        for variable, binding in given.items():
            if function := binding.changed_function(self._db):
                name = f"{qualified_name(function.module, function.name)}/{function.arity}"
                self._say(f"note: `{variable}` runs `{name}` as it was when `{variable}` was bound\n")
                binding.code.clear()
