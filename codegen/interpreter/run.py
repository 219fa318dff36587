"""Runs a program in this process, with its standard streams."""

import gc
import sys
from collections.abc import Iterable, Sequence
from traceback import walk_tb
from typing import Final

from cache import Database
from codegen.interpreter.stack_trace import caller_lines, origin_line
from codegen.interpreter.support import SUPPORT, complete
from codegen.interpreter.translation import Line, Translation
from codegen.ir.instances import Instance, Overload, inherits_site
from codegen.ir.names import symbol
from codegen.lower.functions import ir
from codegen.lower.reachability import reachable_instances
from codegen.passes.tail_recursion_modulo_cons import tail_recursion_modulo_cons
from codegen.verifier import verify
from queries.places import Place
from queries.primitives import system, values
from queries.scopes.families import FunctionId

MAX_DEPTH: Final = 2_500_000
_FILE: Final = "<zap>"


class Program:
    """Verified functions, ready to run."""

    def __init__(self, db: Database, instances: Iterable[Instance]) -> None:
        self._db = db
        self._names = dict(SUPPORT)
        self._lines: list[Line] = []
        for instance in instances:
            function = ir(db, instance)
            if inherits_site(instance):
                # The library's list functions need this pass to handle lists of any length.
                function = tail_recursion_modulo_cons(db, function, only_lists=True)
            verify(function, db)
            self._lines += Translation(db, function, self._keep).lines
        exec(compile("\n".join(text for text, _ in self._lines), _FILE, "exec"), self._names)

    def _keep(self, value: object) -> str:
        name = f"k{len(self._names)}"
        self._names[name] = value
        return name

    def run(self, entry: FunctionId, argv: Sequence[str]) -> int:
        """Calls `entry`, and gives the exit status."""
        system.start(argv)
        limit, collecting = sys.getrecursionlimit(), gc.isenabled()
        sys.setrecursionlimit(MAX_DEPTH)
        gc.disable()  # Zap values form no cycles.
        try:
            complete(self._names[symbol(Overload(entry))](*[system.argv()] * entry.arity))
            return system.exit_status(0)
        except values.Halt as halt:
            return system.exit_status(halt.status)
        except values.EntryFailure as failure:
            system.report(f"error: {failure}\n{self._trace(failure)}")
            return 1
        except values.Fault as fault:
            message = f"{fault}\n{self._trace(fault)}"
        except RecursionError as overflow:
            message = f"stack overflow\n{caller_lines(self._db, self._sites(overflow))}"
        except MemoryError:
            message = "out of memory\n"
        finally:
            sys.setrecursionlimit(limit)
            if collecting:
                gc.enable()
        system.report(f"panic: {message}")
        return system.PANIC_STATUS

    def _trace(self, fault: values.Fault) -> str:
        sites = self._sites(fault)
        return origin_line(self._db, sites[0]) + caller_lines(self._db, sites[1:]) if sites else ""

    def _sites(self, error: BaseException) -> list[Place]:
        """Where each frame is in the user's source, innermost first."""
        lines = [line for frame, line in walk_tb(error.__traceback__) if frame.f_code.co_filename == _FILE]
        return [site for line in reversed(lines) if (site := self._lines[line - 1][1])]


def interpret(db: Database, entry: FunctionId, argv: Sequence[str]) -> int:
    """Runs a program that has no errors, those of `reachable_instances` included."""
    instances, diagnostics = reachable_instances(db, [Overload(entry)])
    assert not diagnostics
    return Program(db, instances).run(entry, argv)
