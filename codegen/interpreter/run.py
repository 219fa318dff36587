"""Runs a program in this process, with its standard streams."""

import gc
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile
from traceback import walk_stack, walk_tb
from types import FrameType
from typing import Any, Final

from cache import Database
from codegen.interpreter.stack_trace import FAILURES, describe_failure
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
from queries.primitives.inspect import inspect
from queries.primitives.scheduler import starts_task
from queries.scopes.families import FunctionId
from queries.syntax.files import locate

MAX_DEPTH: Final = 2_500_000
_LINES: Final = "zap_lines"


class Program:
    """Verified functions, ready to run. More can be loaded later."""

    def __init__(self, db: Database, as_shown: Callable[[Place], Place] = lambda place: place) -> None:
        """`as_shown` gives the place that `dbg` names for a site."""
        self._db = db
        self._as_shown = as_shown
        self.loaded: set[Instance] = set()
        self._lines: dict[str, list[Line]] = {}  # By the name of the Python file.
        self._names: dict[str, Any] = SUPPORT | {_LINES: self._lines, "primitive_dbg": self._dbg}

    def load(self, instances: Sequence[Instance]) -> None:
        db, file, lines = self._db, f"<zap {len(self._lines)}>", list[Line]()
        for instance in instances:
            function = ir(db, instance)
            if inherits_site(instance):
                # The library's list functions need this pass to handle lists of any length.
                function = tail_recursion_modulo_cons(db, function, only_lists=True)
            verify(function, db)
            lines += Translation(db, function, self._keep).lines
        exec(compile("\n".join(text for text, _ in lines), file, "exec"), self._names)
        self._lines[file] = lines
        self.loaded.update(instances)

    def _dbg(self, label: str, value: values.Value) -> values.Value:
        site = next(map(self._as_shown, _sites_in(walk_stack(sys._getframe()))), None)
        place = f"{site.file}:{locate(self._db, site).line}: " if site else ""
        system.write_error(f"{place}{label} = {inspect(value)}\n")
        return value

    def _keep(self, value: object) -> str:
        name = f"k{len(self._names)}"
        self._names[name] = value
        return name

    def call(self, instance: Instance, arguments: Sequence[values.Value]) -> values.Value:
        collecting = gc.isenabled()
        try:
            gc.disable()  # Zap values form no cycles.
            return complete(self._names[symbol(instance)](*arguments))
        finally:
            if collecting:
                gc.enable()

    def run(self, entry: FunctionId, argv: Sequence[str]) -> int:
        """Calls `entry`, and gives the exit status."""
        system.start(argv)
        limit = sys.getrecursionlimit()
        sys.setrecursionlimit(MAX_DEPTH)
        try:
            self.call(Overload(entry), [system.argv()] * entry.arity)
            return system.exit_status(0)
        except values.Halt as halt:
            return system.exit_status(halt.status)
        except FAILURES as failure:
            system.report(describe_failure(self._db, failure, sites_of(failure)))
            return 1 if isinstance(failure, values.EntryFailure) else system.PANIC_STATUS
        finally:
            sys.setrecursionlimit(limit)


def sites_of(failure: BaseException) -> list[Place]:
    """Where each frame is in the user's source, innermost first. The frames may be of several programs."""
    innermost_first = list(walk_tb(failure.__traceback__))[::-1]
    return list(_sites_in(takewhile(lambda entry: not starts_task(entry[0]), innermost_first)))


def is_zap_code(frame: FrameType) -> bool:
    return _LINES in frame.f_globals


def _sites_in(frames: Iterable[tuple[FrameType, int]]) -> Iterator[Place]:
    for frame, line in frames:
        if is_zap_code(frame) and (site := frame.f_globals[_LINES][frame.f_code.co_filename][line - 1][1]):
            yield site


def interpret(db: Database, entry: FunctionId, argv: Sequence[str]) -> int:
    """Runs a program that has no errors, those of `reachable_instances` included."""
    instances, diagnostics = reachable_instances(db, [Overload(entry)])
    assert not diagnostics
    program = Program(db)
    program.load(instances)
    return program.run(entry, argv)
