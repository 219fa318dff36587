"""Spreading the first check and the first build of a large project over the machine's cores."""

from collections.abc import Callable
from functools import partial
from typing import Final

from cache import Database
from cache.workers import run_in_parallel, spare_cores
from codegen.ahead import generate_ahead
from codegen.program import plan
from queries.ids import package_of_file
from queries.inputs import program_files, source_bytes
from queries.modules.index import declared_modules, module_index, package_index
from queries.program import file_diagnostics, project_diagnostics
from queries.scopes.families import FunctionId
from queries.scopes.signature import function_names
from queries.syntax.files import file_modules, source_map, syntax_diagnostics
from zapd.sharing.pack_groups import group_of_name

LARGE_BYTES: Final = 100_000  # Less source than this is checked in about the time that workers would cost.


def _unchecked_files(db: Database) -> list[str]:
    """Without those of the dependencies that another project has checked."""
    files = program_files(db)
    return [
        file
        for file in files
        if not (db.packs and package_of_file(file) and db.packs.package_index(group_of_name(file)))
    ]


def _is_large(db: Database) -> bool:
    files = _unchecked_files(db)
    return len(files) > 1 and sum(len(source_bytes(db, file) or b"") for file in files) >= LARGE_BYTES


def is_cold_and_large(db: Database) -> bool:
    return not db.has_result(project_diagnostics, ()) and _is_large(db)


def _needs_workers(db: Database, goal: Callable[..., object]) -> bool:
    query = goal.__dict__["query"]
    return bool(spare_cores()) and _is_large(db) and not (db.packs and db.packs.may_have_results_of(query))


def check_ahead(db: Database) -> None:
    """Checks in phases, since each module needs its imports' results from the phase before."""
    if not db.has_result(project_diagnostics, ()) and _needs_workers(db, project_diagnostics):
        files = _unchecked_files(db)
        run_in_parallel(db, partial(_read, db), files, spare_cores())
        modules = [
            module for package in dict.fromkeys(map(package_of_file, files)) for module in package_index(db, package)
        ]
        run_in_parallel(db, partial(function_names, db), modules, spare_cores())
        run_in_parallel(db, partial(file_diagnostics, db), files, spare_cores())


def _read(db: Database, file: str) -> None:
    """Runs every query that reads a file's whole tree, so that no other process has to decode the tree."""
    declared_modules(db, file)
    file_modules(db, file)
    syntax_diagnostics(db, file)
    source_map(db, file)


def build_ahead(db: Database, roots: tuple[FunctionId, ...]) -> None:
    """Generates every module outside `test/`, since which of them the roots reach is known only afterwards."""
    if not db.has_result(plan, (roots, False)) and _needs_workers(db, plan):
        modules = [module for module, file in module_index(db).items() if not file.startswith("test/")]
        run_in_parallel(db, partial(generate_ahead, db), modules, spare_cores())
