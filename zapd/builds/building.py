"""The second half of a request: the binary, the tests, the exports or the stage that it asks for."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from xxhash import xxh3_128_digest

from cache import Database
from codegen.ir.instances import Overload
from codegen.lower.reachability import reachable_instances
from codegen.options import DEVELOPMENT
from codegen.program import zig_files
from queries.diagnostics import Diagnostic
from queries.doctest_diagnostics import doctest_errors, is_broken_doctest
from queries.inputs import settings
from queries.program import exported_functions
from queries.scopes.families import FunctionId
from queries.scopes.roots import Suite, entry_point, suite
from zapd.activity import Activity
from zapd.builds.binaries import Binaries
from zapd.builds.options import options_of
from zapd.builds.stages import show_ir, show_stage, show_zig
from zapd.parallel_build import build_ahead
from zapd.protocol import (
    is_chosen_test,
    module_named_after,
)
from zapd.report import Report
from zapd.version import user_secret
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message


class Building:
    def __init__(
        self, workspace: Workspace, resident: bool, activity: Activity, while_zig_runs: Callable[[bool], None]
    ) -> None:
        """`while_zig_runs` is told whether the wait will be a long one."""
        self._workspace = workspace
        self._activity = activity
        self._while_zig_runs = while_zig_runs
        self.binaries = Binaries(workspace, resident)
        self.works_ahead = False  # Whether the last request was for a development binary.
        self.generated_ahead: Counter[str] = Counter()  # Counted in the next build's report, not in a check's.

    def build(self, request: Message, report: Report) -> None:
        workspace, db = self._workspace, self._workspace.db
        self._activity.begin("Generating code", "ir", "functions")
        entry = entry_point(db)
        if request.get("test"):
            self._build_tests(request, report)
        elif request.get("emit") in ("ast", "expanded", "hir"):
            report.printed = show_stage(db, request["emit"])
        elif request.get("lib") or request.get("target") == "js":
            self._build_exports(request, report)
        elif entry is None:
            if request["command"] != "watch" or request.get("run"):
                report.add_problem(workspace.no_entry_point(_why_no_entry_point(db)))
        elif request.get("interpret") or request.get("emit") == "ir":
            _, diagnostics = reachable_instances(db, [Overload(entry)])
            if request.get("interpret") and not request.get("emit") and not diagnostics:
                from codegen.interpreter.native_only import native_only_diagnostics

                diagnostics = native_only_diagnostics(db, Overload(entry))
            if report.add(tuple(diagnostics)) and request.get("emit"):
                report.printed = show_ir(db, (entry,), bool(request.get("release")))
        else:
            self._generate((entry,), request, report)

    def _build_exports(self, request: Message, report: Report) -> None:
        from zapd.builds.exports import build_exports

        def meanwhile() -> None:
            self._activity.begin("Compiling with Zig")
            self._while_zig_runs(True)

        build_exports(self._workspace, self.binaries, request, report, meanwhile)

    def _build_tests(self, request: Message, report: Report) -> None:
        from codegen.fingerprints import root_fingerprints

        workspace, db = self._workspace, self._workspace.db
        tests, errors = _runnable_tests(db, request)
        report.tests = list(tests.names)
        if report.add(errors) and tests.roots:
            self._generate(tests.roots, request, report)
        if report.output:
            report.fingerprints = root_fingerprints(db, tests.roots, self.binaries.c_digest_of_tests())
            report.toolchain = xxh3_128_digest(b"tests" + user_secret() + workspace.version.digest)

    def _generate(self, roots: tuple[FunctionId, ...], request: Message, report: Report) -> None:
        options = options_of(request)
        if not options.release and not request.get("test"):
            build_ahead(self._workspace.db, roots)
        if request.get("emit"):
            files, diagnostics = zig_files(self._workspace.db, roots, options, bool(request.get("test")))
            if report.add(diagnostics):
                report.printed = show_zig(files)
            return
        program, diagnostics = self.binaries.program(roots, options, bool(request.get("test")))
        if report.add(diagnostics) and report.ok:
            self._activity.begin("Optimising with Zig" if options.release else "Compiling with Zig")
            started = time.perf_counter()
            meanwhile = partial(self._while_zig_runs, options != DEVELOPMENT)
            report.output = str(self.binaries.link(program, options, request, meanwhile))
            report.identity, report.objects = self.binaries.identity, self.binaries.object_counts
            report.zig_seconds = time.perf_counter() - started
            self.works_ahead = options == DEVELOPMENT and not request.get("test")

    def start_ahead(self) -> None:
        """Starts Zig in the background after a save. The binary stays as it is until a build is asked for."""
        db = self._workspace.db
        checked, db.executed = db.executed, self.generated_ahead
        try:
            if (entry := entry_point(db)) and (program := self.binaries.program((entry,))[0]):
                self.binaries.begin(program)
        finally:
            db.executed = checked


def _runnable_tests(db: Database, request: Message) -> tuple[Suite, tuple[Diagnostic, ...]]:
    """Doctests with errors stop only a run that chooses one of them. Any other run is built without them."""
    tests, errors = suite(db), doctest_errors(db)
    if errors:
        names = dict(zip(tests.roots, tests.names))
        sound = {root: name for root, name in names.items() if not is_broken_doctest(db, root)}
        if not any(is_chosen_test(name, request) for root, name in names.items() if root not in sound):
            return Suite(tuple(sound), tuple(sound.values())), ()
    return tests, errors


def _why_no_entry_point(db: Database) -> str:
    chosen = settings(db)
    exports = " To build the exports, give --lib or --target js." * bool(exported_functions(db))
    if chosen.script:
        return f"There is no main/0 or main/1 to start from.{exports}"
    module = chosen.main or module_named_after(chosen.name)
    advice = exports or " The manifest's `main` can name a module."
    return f"There is no public main/0 or main/1 in `{module}` to start from.{advice}"
