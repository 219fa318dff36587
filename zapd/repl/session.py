"""Carrying out entries: commands, declarations and statements."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Final, NamedTuple

from msgspec.structs import replace

from queries.diagnostics import Diagnostic
from queries.hir.check import hir
from queries.ide.items import display
from queries.ids import SCRIPT, library_module
from queries.inputs import REPL_FILE
from queries.macros.items import Visible, declared_by
from queries.macros.lookup import MacroScope
from queries.primitives import system
from queries.scopes.signature import function_names, implementation_items
from queries.scopes.snippets import ENTRY_PREFIX
from queries.syntax import nodes
from queries.syntax.parser import parse_text
from queries.syntax.statements import is_declaration, parse_statement
from queries.types.build import NEVER
from zapd.problems import FileProblem
from zapd.process.faults import internal_error
from zapd.protocol import SUCCESS
from zapd.repl.abbreviation import abbreviated
from zapd.repl.checking import Rejected, declaration_mistakes, errors_among
from zapd.repl.declarations import Declaration, is_sibling, split_declarations, takes_all, with_declarations
from zapd.repl.environment import Environment, entry_file
from zapd.repl.evaluator import Evaluator
from zapd.repl.interrupts import Interrupts
from zapd.repl.names import Completion, complete, documentation
from zapd.repl.statements import LAST_VALUE, types_bound

if TYPE_CHECKING:
    from zapd.protocol import Message

COMMANDS: Final = {
    ":type": ("EXPRESSION", "Show its type, without running it."),
    ":doc": ("NAME", "Show the comment of a module, function or type, as in `:doc Enum.map`."),
    ":forget": ("NAME", "Drop a variable, or what has been declared here under that name."),
    ":help": ("", "Show this."),
    ":quit": ("", "Leave, as Ctrl-D does."),
}
HELP: Final = f"""\
Enter an expression, a binding or a declaration. `{LAST_VALUE}` is the last value, and `|> f()` pipes it on.
Tab completes, Alt-Enter adds a line, and Ctrl-C ends a running entry.
"""
_COMMAND: Final = re.compile(r"(:type|:doc|:forget)(?:\s+(.*))?|(:help|:quit)", re.DOTALL)


class Client(NamedTuple):
    show: Callable[[Message], object]
    colour: bool
    fetch: Callable[[], bool]  # Fetches the packages that are missing. If it cannot, it says why and returns false.
    is_terminal: bool  # Only there is a long value abbreviated.


class Repl:
    """`:quit` and `System.halt` raise `SystemExit`."""

    def __init__(self, target: Path | None, arguments: list[str], client: Client) -> None:
        system.start(arguments)
        self._environment = Environment(target)
        self._db, self._client, self._show = self._environment.db, client, client.show
        self._interrupts = Interrupts()
        self._evaluator = Evaluator(self._environment, self._interrupts, self._say, self._report)
        self._problems: list[FileProblem] = []
        self._script_errors: tuple[Diagnostic, ...] = ()
        self._count = 0
        self.was_interrupted = False  # Whether Ctrl-C ended the last entry.

    def start(self) -> bool:
        """Reads the project, and returns whether it could."""
        self._guarded(self._warm_up)
        return self._environment.has_sources and not (self._problems and self._environment.needs_fetch)

    def _warm_up(self) -> None:
        """Otherwise the first entry to use the library would wait for its commonest modules to be read."""
        for name in ("Kernel", "Enum", "Enumerable", "List", "Map", "Range", "String"):
            function_names(self._db, library_module(name))
            implementation_items(self._db, library_module(name))

    def run(self, batch: list[str]) -> None:
        """Each entry is tried alone. A declaration that names one further on is then tried with those after it."""
        pending = list(batch)
        while pending:
            self._guarded(partial(self._enter, pending.pop(0), pending))

    def complete(self, before: str) -> list[Completion]:
        if re.fullmatch(r":\w*", before):
            return [Completion(before, name, text) for name, (_, text) in COMMANDS.items() if name.startswith(before)]
        found: list[Completion] = []
        variables = {name: binding.type for name, binding in self._evaluator.bindings.items()}
        code = re.sub(r"\A:(?:type|doc|forget)\s+", "", before)
        self._guarded(lambda: found.extend(complete(self._environment, variables, code)))
        return found

    def _reconcile(self) -> None:
        """What is wrong with the project as a whole is said once, and not at each entry."""
        environment = self._environment
        if (problems := environment.reconcile()) and problems != self._problems:
            is_reported = environment.needs_fetch and not self._client.fetch()
            problems = environment.reconcile()
            text = "" if is_reported else "".join(problem.as_text(self._client.colour) for problem in problems)
            self._show({"status": SUCCESS, "stderr": text, "verbatim": ["stderr"]})
        if (errors := environment.script_errors()) != self._script_errors:
            self._report(list(errors))
        self._problems, self._script_errors = problems, errors

    def _guarded(self, work: Callable[[], object]) -> None:
        """Does the work on the sources as they are saved now. No failure of it ends the session."""
        self.was_interrupted = False
        try:
            with self._interrupts.deferred():
                self._reconcile()
                try:
                    if self._environment.has_sources:
                        work()
                except Rejected as rejected:
                    self._report(rejected.diagnostics)
        except KeyboardInterrupt:
            self.was_interrupted = True
            self._say("Interrupted.\n")
        except OSError:
            raise
        except Exception:
            self._show(internal_error())
        finally:
            self._environment.rest()

    def _print(self, text: str) -> None:
        self._show({"status": SUCCESS, "stdout": f"{text}\n"})

    def _say(self, text: str) -> None:
        self._show({"status": SUCCESS, "stderr": text})

    def _report(self, diagnostics: list[Diagnostic]) -> None:
        if diagnostics:
            text = self._environment.render(diagnostics, self._client.colour)
            self._show({"status": SUCCESS, "stderr": text, "verbatim": ["stderr"]})

    def _name_entry(self, text: str) -> str:
        self._count += 1
        name = f"{ENTRY_PREFIX}{self._count}"
        self._environment.entry_texts[entry_file(name)] = text
        return name

    def _parse(self, text: str) -> tuple[str, nodes.Statement]:
        name = self._name_entry(text)
        statement, errors = parse_statement(REPL_FILE, name, text)
        if errors:
            raise Rejected(errors)
        return name, statement

    def _enter(self, text: str, pending: list[str]) -> None:
        if command := _COMMAND.fullmatch(text):
            self._command(command[1] or command[3], command[2] or "")
        elif is_declaration(text):
            self._declare_first(self._declarations(self._name_entry(text), text), pending)
        else:
            name, statement = self._parse(f"{LAST_VALUE} {text}" if text.startswith("|>") else text)
            if self._makes_declarations(name, statement):
                self._declare(self._declarations(name, text))
            elif (shown := self._evaluator.evaluate(name, statement)) is not None:
                self._print(abbreviated(shown) if self._client.is_terminal else shown)

    # Commands

    def _command(self, command: str, argument: str) -> None:
        if command == ":quit":
            raise SystemExit(SUCCESS)
        if command == ":help":
            rows = (f"  {f'{name} {operand}':<18}{text}" for name, (operand, text) in COMMANDS.items())
            self._print("\n".join([HELP, *rows]))
        elif not argument:
            self._say(f"Write `{command} {COMMANDS[command][0]}`.\n")
        elif command == ":type":
            self._show_type(argument)
        elif command == ":forget":
            self._forget(argument)
        elif text := documentation(self._db, argument):
            self._print(text)
        else:
            self._say(f"There is no module, function or type `{argument}`.\n")

    def _show_type(self, text: str) -> None:
        try:
            function, _ = self._evaluator.check(*self._parse(text))
        except Rejected:
            # A generic or overloaded function has no one type.
            heads = [
                line for line in documentation(self._db, text).split("\n") if re.match(r"(pure )?def\w* \w+\W*\(", line)
            ]
            if not heads:
                raise
            return self._print("\n".join(heads))
        self._print(display(self._db, SCRIPT, next(iter(types_bound(hir(self._db, function).result)), NEVER)))

    def _forget(self, name: str) -> None:
        kept = [each for each in self._environment.typed if each.name != name]
        if len(kept) < len(self._environment.typed):
            self._environment.set_typed(kept)
        elif name not in self._evaluator.bindings:
            self._say(f"Nothing has been bound or declared here as `{name}`.\n")
        self._evaluator.bindings.pop(name, None)

    # Declarations

    def _declarations(self, name: str, text: str) -> list[Declaration]:
        parsed = parse_text(entry_file(name), text)
        if parsed.diagnostics:
            raise Rejected(replace(found, hint="") for found in parsed.diagnostics)
        return split_declarations(entry_file(name), text, parsed)

    def _makes_declarations(self, name: str, statement: nodes.Statement) -> bool:
        db = self._db
        if isinstance(statement, nodes.Call) and MacroScope(Visible(db), SCRIPT, name).may_be_macro(statement.callee):
            return bool(declared_by(db, SCRIPT, nodes.MacroCall(statement.span, statement, name)).items)
        return False

    def _declare_first(self, new: list[Declaration], pending: list[str]) -> None:
        try:
            self._declare(new)
        except Rejected as rejected:
            later, count = list(takewhile(is_declaration, pending)), self._count
            if not later or not any(found.code.startswith("unknown-") for found in rejected.diagnostics):
                raise
            try:
                self._declare([*new, *(d for text in later for d in self._declarations(self._name_entry(text), text))])
                del pending[: len(later)]
            except Rejected:
                self._count = count
                self._declare(new)

    def _declare(self, new: list[Declaration]) -> None:
        """A clause that takes all arguments, and cannot stand beside the others of its function, replaces them."""
        environment, node = self._environment, new[0].node
        typed, merged = [*environment.typed, *new], with_declarations(environment.declarations, new)
        environment.show(merged)
        found = declaration_mistakes(environment, new)
        is_clash = any(each.code in ("incoherent-fallback", "duplicate-definition", "syntax") for each in found)
        if is_clash and len(new) == 1 and takes_all(node):
            typed, merged = ([d for d in old if d is new[0] or not is_sibling(node, d.node)] for old in (typed, merged))
            environment.show(merged)
            found = declaration_mistakes(environment, new)
        if errors_among(found):
            raise Rejected(found)
        self._report(found)
        environment.keep(typed, merged)
