"""Carrying out one request on a workspace. The daemon and `--no-daemon` both come here."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from xxhash import xxh3_128_digest

from cache import Database
from codegen.fingerprints import code_of_roots, root_fingerprints
from codegen.ir.instances import Overload
from codegen.lower.reachability import reachable_instances
from codegen.options import DEVELOPMENT, Options
from codegen.program import zig_files
from queries.doctest_diagnostics import doctest_errors, doctest_warnings
from queries.inputs import settings
from queries.program import exported_functions, may_grow_without_end, project_diagnostics, release_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.roots import entry_point, suite, test_functions
from zapd.builds.binaries import Binaries, options_of
from zapd.builds.stages import show_ir, show_stage, show_zig
from zapd.c.errors import CErrors
from zapd.disk.manifest import manifest_name
from zapd.disk.scan import Scan
from zapd.editors.replica import Replica
from zapd.explain import LastRebuild, describe
from zapd.kept_replies import keep_reply, reply_name
from zapd.parallel_build import build_ahead, check_ahead
from zapd.problems import FileProblem, ManifestError
from zapd.process.faults import guarded, internal_error
from zapd.process.memory import long_lived, release_memory, trim_heap
from zapd.protocol import (
    FAILURE,
    LOCK,
    NAMED_QUERIES,
    SUCCESS,
    UsageError,
    module_named_after,
)
from zapd.report import Report
from zapd.sharing.shared_results import take_reused
from zapd.version import user_secret
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

COMMANDS = ("check", "build", "run", "test", "watch")
MANY_MEMOS = 5000
MOST_IDLE_MEMOS = 200_000  # They take about half a gigabyte.


class StaleResults(Exception):
    """What `--verify` finds if the cache is wrong."""


class Cancelled(BaseException):
    """Unwinds the queries of a request whose client has gone."""


class Session:
    def __init__(self, target: Path, resident: bool) -> None:
        self.workspace = Workspace(target)
        self.replica = Replica(self.workspace)
        self._is_resident = resident
        self.workspace.c.before_compiling = self._before_compiling_c
        self._binaries = Binaries(self.workspace, resident)
        self._last_rebuild = LastRebuild(self.workspace.store)
        self.is_building = False  # Whether the last request was for a development binary.
        self._generated_ahead: Counter[str] = Counter()  # Counted in the next build's report, not in a check's.
        self._stage = ("Reading the sources", "", "", 0)
        self._commands_seen: set[str] = set()
        self._heap_is_fragmented = False
        self._replies_to_keep: dict[str, tuple[Report, Scan, dict[str, bytes], Mapping[str, object]]] = {}

    def answer(self, request: Message, counted: bool = True) -> Message:
        """Never raises. Work that is not `counted` shows in the statistics of the next answer that is."""
        with self.replica.offered() if self._is_resident else nullcontext():
            try:
                return guarded(lambda: self._answer(request, counted))
            except Cancelled:
                return {"status": FAILURE, "message": "The request was cancelled.", "nothing": True}

    def _answer(self, request: Message, counted: bool) -> Message:
        self.workspace.begin_command(request.get("environment"))
        if request["command"] == "query":
            from zapd.editors.questions import answer_question

            return answer_question(self.workspace, request)
        self.workspace.db.lift_overlay()
        if request["command"] == "why":
            self.workspace.attach_store()
            return {"status": SUCCESS, "stdout": self._last_rebuild.explain(bool(request.get("json")))}
        if request["command"] not in COMMANDS:
            raise UsageError(f"There is no command `{request['command']}`.")
        is_first = request["command"] not in self._commands_seen  # It loads or computes a whole graph.
        self._commands_seen.add(request["command"])
        try:
            with long_lived() if is_first else nullcontext():
                return self._compile(request, counted)
        except StaleResults as error:
            return internal_error(f"zap: these reused results differ from fresh ones:\n{error}\n")

    def cancel_query(self) -> None:
        """Ends the work on unsaved text, and keeps what it has finished. Any thread may call this."""
        self.workspace.db.interrupts.add(self._cancel_under_overlay)

    def _cancel_under_overlay(self) -> None:
        if self.workspace.db.overlay:  # A check of the saved sources will be wanted whatever is typed next.
            raise Cancelled

    def activity(self) -> str:
        """What the request under way is doing. Any thread may ask."""
        doing, query, unit, before = self._stage
        done = self.workspace.db.executed[query] - before
        return f"{doing}: {done:,} {unit}" if done > 1 else doing

    def _begin(self, doing: str, query: str = "", unit: str = "") -> None:
        self._stage = (doing, query, unit, self.workspace.db.executed[query])

    def _compile(self, request: Message, counted: bool) -> Message:
        db, started = self.workspace.db, time.perf_counter()
        report = Report(db, request)
        self.is_building &= not counted
        try:
            self._begin("Reading the sources")
            self.workspace.reconcile(asked=counted)
            if self._check(request, report) and request["command"] != "check":
                self._build(request, report)
            elif report.ok and not counted and self.is_building:
                self._build_ahead()
            if counted:
                self._note_reply(request, report)
        except ManifestError as error:
            report.add_problem(error.problem)
        except CErrors as errors:
            for problem in errors.problems:
                report.add_problem(problem)
            report.add(errors.diagnostics)
        except OSError as error:
            report.add_failure(error, self.workspace.root, self.workspace.build)
        report.needs_fetch = self.workspace.needs_fetch
        if counted and request["command"] != "check":
            db.executed.update(self._generated_ahead)
            self._generated_ahead.clear()
        front = time.perf_counter() - started - report.zig_seconds
        stats = _stats(db.executed, front, report.zig_seconds)
        if report.objects:
            stats["objects"] = report.objects
        if counted:
            if self.workspace.c.tables:
                stats["c_compiled"], self.workspace.c.compiled = self.workspace.c.compiled, 0
            reused = take_reused(self.workspace)
            stats["reused"] = {source: len(modules) for source, modules in reused.items()}
            db.executed.clear()
            self._last_rebuild.add(db.causes, reused, self.workspace.revision)
            self.workspace.packs.note_results(db.causes)
            db.causes = {}
            report.cache_warning = self.workspace.shared.take_warning()
        return report.reply(stats)

    def _note_reply(self, request: Message, report: Report) -> None:
        workspace = self.workspace
        if not workspace.c.is_settled or workspace.lacks_packages or workspace.needs_fetch:
            return
        if (name := reply_name(workspace.target, request)) and workspace.last_scan and not workspace.unreadable:
            recent = workspace.recent | workspace.c.files.recent_digests()
            identities = {**workspace.version.identities, **workspace.c.files.identities()}
            self._replies_to_keep[name] = report, workspace.last_scan, recent, identities

    def keep_replies(self) -> None:
        """Leaves the latest replies for commands that find no daemon. It reads each binary, so it waits for a lull."""
        target = self.workspace.target
        while self._replies_to_keep:
            name, (report, scan, recent, identities) = self._replies_to_keep.popitem()
            report.cache_warning = ""
            keep_reply(target, name, report.reply(_stats({}, 0, 0)), scan, recent, identities)

    def _check(self, request: Message, report: Report) -> bool:
        db, unreadable = self.workspace.db, self.workspace.unreadable
        self._begin("Checking", "hir", "functions")
        if request.get("verify"):
            _everything(db)
            if stale := db.audit(_everything):
                raise StaleResults("\n".join(f"  {describe(memo)}" for memo in stale))
        for problem in self.workspace.problems():
            report.add_problem(problem)
        if self.workspace.needs_fetch and report.ok:
            report.add_problem(FileProblem("error", "lock", f"{LOCK} has a package that nothing needs.", LOCK))
        if self.workspace.needs_fetch or self.workspace.lacks_packages:
            return False
        check_ahead(db)
        found = project_diagnostics(db)
        if request.get("release"):
            found += release_diagnostics(db)
        if request["command"] == "check" and may_grow_without_end(db) and all(d.severity != "error" for d in found):
            roots = filter(None, (entry_point(db), *test_functions(db)))
            found += reachable_instances(db, map(Overload, roots))[1]
        if request["command"] == "check":
            found += doctest_warnings(db)
        # A module that seems to be missing may be in what could not be read.
        return report.add(tuple(one for one in found if one.code != "unknown-module") if unreadable else found)

    def _build(self, request: Message, report: Report) -> None:
        workspace, db = self.workspace, self.workspace.db
        self._begin("Generating code", "ir", "functions")
        entry = entry_point(db)
        if request.get("test"):
            self._build_tests(request, report)
        elif request.get("emit") in ("ast", "expanded", "hir"):
            report.printed = show_stage(db, request["emit"])
        elif request.get("lib") or request.get("target") == "js":
            self._build_exports(request, report)
        elif entry is None:
            if request["command"] != "watch" or request.get("run"):
                file = workspace.target.name if workspace.is_script else manifest_name(workspace.root)
                report.add_problem(FileProblem("error", "no-entry-point", _no_entry_point(db), file))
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
            self._begin("Compiling with Zig")
            self._while_zig_runs(is_slow=True)

        build_exports(self.workspace, self._binaries, request, report, meanwhile)

    def _build_tests(self, request: Message, report: Report) -> None:
        workspace, db = self.workspace, self.workspace.db
        tests = suite(db)
        report.tests = list(tests.names)
        if report.add(doctest_errors(db)) and tests.roots:
            self._generate(tests.roots, request, report)
        if report.output:
            report.fingerprints = root_fingerprints(db, tests.roots, self._binaries.c_digest_of_tests())
            report.toolchain = xxh3_128_digest(b"tests" + user_secret() + workspace.version.digest)

    def _generate(self, roots: tuple[FunctionId, ...], request: Message, report: Report) -> None:
        options = options_of(request)
        if not options.release and not request.get("test"):
            build_ahead(self.workspace.db, roots)
        if request.get("emit"):
            files, diagnostics = zig_files(self.workspace.db, roots, options, bool(request.get("test")))
            if report.add(diagnostics):
                report.printed = show_zig(files)
            return
        program, diagnostics = self._binaries.program(roots, options, bool(request.get("test")))
        if report.add(diagnostics) and report.ok:
            self._begin("Optimising with Zig" if options.release else "Compiling with Zig")
            started = time.perf_counter()
            meanwhile = partial(self._while_zig_runs, is_slow=options != DEVELOPMENT)
            report.output = str(self._binaries.link(program, options, request, meanwhile))
            report.identity, report.objects = self._binaries.identity, self._binaries.object_counts
            report.zig_seconds = time.perf_counter() - started
            self.is_building = options == DEVELOPMENT and not request.get("test")

    def _build_ahead(self) -> None:
        """Starts Zig in the background after a save. The binary stays as it is until a build is asked for."""
        db = self.workspace.db
        checked, db.executed = db.executed, self._generated_ahead
        try:
            if (entry := entry_point(db)) and (program := self._binaries.program((entry,))[0]):
                self._binaries.begin(program)
        finally:
            db.executed = checked

    def interpret(self, arguments: list[str]) -> int:
        from codegen.interpreter.run import interpret

        entry = entry_point(self.workspace.db)
        assert entry is not None
        return interpret(self.workspace.db, entry, arguments)

    def _before_compiling_c(self) -> None:
        """A large source takes a minute, in which no query runs that could fork a replica for editors."""
        self._begin("Compiling C")
        self.replica.start()

    def _while_zig_runs(self, is_slow: bool) -> None:
        """No query runs during the wait, so a replica that editors may need is forked now."""
        self.replica.stop()
        self._save_memos(must_pause=lambda: True)  # One batch at most, since a long save would take a core from Zig.
        if is_slow or self.replica.has_been_long():
            self.replica.start()

    def save(self, must_pause: Callable[[], bool] = lambda: False) -> None:
        """Does the work that can wait until after a reply: warming Zig up, saving memos and sharing them."""
        self.workspace.packs.begin_export()
        self._save_memos(must_pause)
        self.workspace.packs.export(must_pause)

    def _save_memos(self, must_pause: Callable[[], bool]) -> None:
        self._binaries.warm_up()
        self._last_rebuild.retract_kept()
        db = self.workspace.db
        self._heap_is_fragmented |= db.unsaved > MANY_MEMOS
        if db.save(must_pause):
            release_memory()
            self._heap_is_fragmented = True
        if self._heap_is_fragmented and not db.unsaved:
            trim_heap()
            self._heap_is_fragmented = False

    def is_worth_restarting(self) -> bool:
        """Whether a new process, which loads memos as it needs them, could go on in much less memory."""
        workspace = self.workspace
        if workspace.db.loaded <= MOST_IDLE_MEMOS or workspace.version.is_outdated():
            return False
        workspace.db.lift_overlay()
        workspace.attach_store(asked=False)
        self.save()
        return workspace.db.is_saved()

    def close(self) -> None:
        self._binaries.close()
        self.workspace.db.lift_overlay()
        self.workspace.packs.export_beside_last_save()
        self.workspace.db.save()  # First, since a collection would drop what is kept next.
        self._last_rebuild.keep()
        self.keep_replies()
        self.workspace.close()


def _stats(executed: dict[str, int], front_seconds: float, zig_seconds: float) -> Message:
    return {
        "executed": dict.fromkeys(NAMED_QUERIES, 0) | executed,
        "reused": {"local": 0, "remote": 0},
        "ms": {"front": round(front_seconds * 1000, 1), "zig": round(zig_seconds * 1000, 1)},
    }


def _no_entry_point(db: Database) -> str:
    chosen = settings(db)
    exports = " To build the exports, give --lib or --target js." * bool(exported_functions(db))
    if chosen.script:
        return f"There is no main/0 or main/1 to start from.{exports}"
    module = chosen.main or module_named_after(chosen.name)
    advice = exports or " The manifest's `main` can name a module."
    return f"There is no public main/0 or main/1 in `{module}` to start from.{advice}"


def _everything(db: Database) -> None:
    if all(found.severity != "error" for found in project_diagnostics(db)):
        if entry := entry_point(db):
            zig_files(db, (entry,))
            zig_files(db, (entry,), Options(release=True))
        if not doctest_errors(db) and (tests := suite(db).roots) and zig_files(db, tests)[0]:
            code_of_roots(db, tests)
