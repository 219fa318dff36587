"""The first half of a request: the diagnostics of the manifest, the files and the sources."""

from __future__ import annotations

from typing import TYPE_CHECKING

from cache import Database
from codegen.ir.instances import Overload
from codegen.lower.reachability import reachable_instances
from codegen.options import Options
from codegen.program import zig_files
from queries.doctest_diagnostics import doctest_errors, doctest_warnings
from queries.program import exported_functions, may_grow_without_end, project_diagnostics, release_diagnostics
from queries.scopes.roots import entry_point, suite, test_functions
from zapd.last_rebuild import describe
from zapd.parallel_build import check_ahead
from zapd.problems import FileProblem
from zapd.protocol import LOCK
from zapd.report import Report
from zapd.workspace import Workspace

if TYPE_CHECKING:
    from zapd.protocol import Message


class StaleResults(Exception):
    """What `--verify` finds if the cache is wrong."""


def check(workspace: Workspace, request: Message, report: Report) -> bool:
    """Returns whether a build may follow."""
    db, unreadable = workspace.db, workspace.unreadable
    if request.get("verify"):
        _everything(db)
        if stale := db.audit(_everything):
            raise StaleResults("\n".join(f"  {describe(memo)}" for memo in stale))
    for problem in workspace.problems():
        report.add_problem(problem)
    if workspace.needs_fetch and report.ok:
        report.add_problem(FileProblem("error", "lock", f"{LOCK} has a package that nothing needs.", LOCK))
    if workspace.needs_fetch or workspace.package_errors:
        return False
    check_ahead(db)
    found = project_diagnostics(db)
    if request.get("release"):
        found += release_diagnostics(db)
    if request["command"] == "check" and may_grow_without_end(db) and all(d.severity != "error" for d in found):
        roots = filter(None, (entry_point(db), *test_functions(db), *exported_functions(db)))
        found += reachable_instances(db, map(Overload, roots))[1]
    # A build checks doctests silently. The store and the shared cache then hold all that a later check asks for.
    broken_doctests = doctest_warnings(db)
    if request["command"] == "check":
        found += broken_doctests
    # A module that seems to be missing may be in what could not be read.
    return report.add(tuple(one for one in found if one.code != "unknown-module") if unreadable else found)


def _everything(db: Database) -> None:
    from codegen.fingerprints import code_of_roots

    if all(found.severity != "error" for found in project_diagnostics(db)):
        if entry := entry_point(db):
            zig_files(db, (entry,))
            zig_files(db, (entry,), Options(release=True))
        if not doctest_errors(db) and (tests := suite(db).roots) and zig_files(db, tests)[0]:
            code_of_roots(db, tests)
