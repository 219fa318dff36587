"""Carrying out one request on a workspace. The daemon and `--no-daemon` both come here."""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

from queries.scopes.roots import entry_point
from zapd.activity import Activity
from zapd.builds.building import Building
from zapd.c.errors import CErrors
from zapd.checking import StaleResults, check
from zapd.disk.scan import Scan
from zapd.editors.replica import Replica
from zapd.kept_replies import keep_reply, reply_name
from zapd.last_rebuild import LastRebuild
from zapd.problems import ManifestError
from zapd.process.faults import guarded, internal_error
from zapd.process.memory import long_lived, release_memory, trim_heap
from zapd.protocol import (
    FAILURE,
    NAMED_QUERIES,
    SUCCESS,
    UsageError,
)
from zapd.report import Report
from zapd.sharing.shared_results import take_reused
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message

COMMANDS = ("check", "build", "run", "test", "watch")
MANY_MEMOS = 5000
MOST_IDLE_MEMOS = 200_000  # They take about half a gigabyte.


class Cancelled(BaseException):
    """Unwinds the queries of a request whose client has gone."""


class Session:
    def __init__(self, target: Path, resident: bool) -> None:
        self.workspace = Workspace(target)
        self.replica = Replica(self.workspace)
        self.activity = Activity(self.workspace.db)
        self.building = Building(self.workspace, resident, self.activity, self._while_zig_runs)
        self._is_resident = resident
        self.workspace.c.before_compiling = self._before_compiling_c
        self._last_rebuild = LastRebuild(self.workspace.store)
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

    def _compile(self, request: Message, counted: bool) -> Message:
        db, started = self.workspace.db, time.perf_counter()
        report = Report(db, request)
        self.building.works_ahead &= not counted
        try:
            self.activity.begin("Reading the sources")
            self.workspace.reconcile(asked=counted)
            self.activity.begin("Checking", "hir", "functions")
            if check(self.workspace, request, report) and request["command"] != "check":
                self.building.build(request, report)
            elif report.ok and not counted and self.building.works_ahead:
                self.building.start_ahead()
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
            db.executed.update(self.building.generated_ahead)
            self.building.generated_ahead.clear()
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
        if not workspace.c.is_settled or workspace.package_errors or workspace.needs_fetch:
            return
        if (name := reply_name(workspace.target, request)) and workspace.last_scan and not workspace.unreadable:
            recent = workspace.recent | workspace.c.files.recent_digests()
            identities = {**workspace.version.identities, **workspace.c.files.identities()}
            self._replies_to_keep[name] = report, workspace.last_scan, recent, identities

    def keep_replies(self) -> None:
        """Leaves the latest replies for commands that find no daemon. It reads each binary, so it runs when idle."""
        target = self.workspace.target
        while self._replies_to_keep:
            name, (report, scan, recent, identities) = self._replies_to_keep.popitem()
            report.cache_warning = ""
            keep_reply(target, name, report.reply(_stats({}, 0, 0)), scan, recent, identities)

    def interpret(self, arguments: list[str]) -> int:
        from codegen.interpreter.run import interpret

        entry = entry_point(self.workspace.db)
        assert entry is not None
        return interpret(self.workspace.db, entry, arguments)

    def _before_compiling_c(self) -> None:
        """A large source takes a minute, in which no query runs that could fork a replica for editors."""
        self.activity.begin("Compiling C")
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
        self.building.binaries.warm_up()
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
        self.building.binaries.close()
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
