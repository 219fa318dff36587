"""The standard library checks cleanly, is documented, and uses every primitive."""

import re

import pytest
from support import ROOT

from cache import Database
from queries.ids import library_module
from queries.library import ALL_LIBRARY_MODULES, library_files
from queries.primitives import PRIMITIVES
from queries.program import function_diagnostics
from queries.scopes.functions import module_functions
from queries.syntax.files import syntax_diagnostics


@pytest.mark.parametrize("name", ALL_LIBRARY_MODULES)
def test_a_module_has_no_diagnostics(name):
    db = Database()
    assert syntax_diagnostics(db, ALL_LIBRARY_MODULES[name]) == ()
    functions = module_functions(db, library_module(name))
    assert functions
    assert [found for function in functions for found in function_diagnostics(db, function)] == []


@pytest.mark.parametrize("file", ALL_LIBRARY_MODULES.values())
def test_every_public_name_is_documented(file):
    text = library_files()[file]
    public = r"  def(?:macro)? ([\w?]+)\("
    assert set(re.findall(rf"\n{public}", text)) == set(re.findall(rf"# .*\n{public}", text))


def test_every_primitive_is_used():
    written = set(re.findall(r"@(\w+)\(", "".join(library_files().values())))
    lowering = "".join(file.read_text() for file in (ROOT / "codegen/lower").glob("*.py"))
    assert written | set(re.findall(r'Primitive\("(\w+)"', lowering)) == {*PRIMITIVES, "assert"}
