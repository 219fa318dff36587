"""All that the compiler knows of the outside world."""

from cache import Database, input_query
from cache.record import Record
from queries.ids import ROOT_PACKAGE, PackageId, package_of_file

REPL_FILE = "<repl>"  # Holds the declarations that have been typed at the REPL. It is in no list of files.


class Settings(Record, frozen=True):
    name: str
    main: str  # The module with the entry point; empty for the default.
    script: bool


@input_query
def source_bytes(db: Database, file: str) -> bytes | None:
    return None


@input_query
def source_files(db: Database) -> tuple[str, ...]:
    """The project's own, sorted."""
    return ()


@input_query
def settings(db: Database) -> Settings:
    return Settings("", "", False)


@input_query
def dependency_packages(db: Database) -> tuple[PackageId, ...]:
    """Direct and indirect, sorted."""
    return ()


@input_query
def direct_dependencies(db: Database, package: PackageId) -> tuple[PackageId, ...]:
    return ()


@input_query
def dependency_files(db: Database, package: PackageId) -> tuple[str, ...]:
    return ()


def package_files(db: Database, package: PackageId) -> tuple[str, ...]:
    return dependency_files(db, package) if package else source_files(db)


def program_files(db: Database) -> list[str]:
    """Those of the project and of all its dependencies."""
    return [file for package in (ROOT_PACKAGE, *dependency_packages(db)) for file in package_files(db, package)]


def is_script(db: Database, package: PackageId) -> bool:
    """A dependency must not read the project's settings, or its results would hold for that project alone."""
    return not package and settings(db).script


def has_top_level(db: Database, file: str) -> bool:
    """Whether the file may declare things outside any module."""
    return file == REPL_FILE or is_script(db, package_of_file(file))
