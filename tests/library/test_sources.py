"""The standard library checks cleanly, is documented, and uses every primitive."""

import re

import pytest
from support import ROOT

from cache import Database
from queries.ids import library_module
from queries.library import ALL_LIBRARY_MODULES, NEWER_FUNCTIONS, library_files
from queries.primitives import PRIMITIVES
from queries.program import function_diagnostics
from queries.protocols.coherence import implementation_diagnostics
from queries.scopes.declarations import declaration_diagnostics, item_diagnostics
from queries.scopes.functions import module_functions, overload
from queries.syntax.files import syntax_diagnostics

FIRST_RELEASE = (ROOT / "tests/library/first_release.txt").read_text().splitlines()


@pytest.mark.parametrize("name", ALL_LIBRARY_MODULES)
def test_a_module_has_no_diagnostics(name):
    db = Database()
    assert syntax_diagnostics(db, ALL_LIBRARY_MODULES[name]) == ()
    module = library_module(name)
    assert [found for function in module_functions(db, module) for found in function_diagnostics(db, function)] == []
    assert (*declaration_diagnostics(db, module), *implementation_diagnostics(db, module)) == ()
    # The compiler itself calls a few private functions.
    assert {found.code for found in item_diagnostics(db, module)} <= {"unused-function"}


@pytest.mark.parametrize("line", FIRST_RELEASE, ids=lambda line: line.partition(":")[0])
def test_a_released_module_keeps_its_functions_and_lists_the_newer_ones(line):
    db, (name, released) = Database(), line.split(": ")
    module = library_module(name)
    public = {(each.name, each.arity) for each in module_functions(db, module) if overload(db, each).public}
    newer = NEWER_FUNCTIONS.get(module, set())
    assert {f"{name}/{arity}" for name, arity in public - newer} == set(released.split())
    assert {entry for entry in newer if entry[1] is not None} <= public


@pytest.mark.parametrize("file", ALL_LIBRARY_MODULES.values())
def test_every_public_name_is_documented(file):
    text = library_files()[file]
    public = r"  def(?:macro)? ([\w?]+)\("
    assert set(re.findall(rf"\n{public}", text)) == set(re.findall(rf"# .*\n{public}", text))


def test_every_primitive_is_used():
    written = set(re.findall(r"@(\w+)\(", "".join(library_files().values())))
    lowering = "".join(file.read_text() for file in (ROOT / "codegen/lower").glob("*.py"))
    assert written | set(re.findall(r'(?:Primitive\("|"(?=bytes_))(\w+)"', lowering)) == {*PRIMITIVES, "assert"}
