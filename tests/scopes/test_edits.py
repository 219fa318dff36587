"""What an edit makes the front end do again."""

import pytest
from support import with_sources

from queries.inputs import source_bytes
from queries.program import project_diagnostics

MODULE = """defmodule M{n} do
  type Count = i64

  def first(x :: Count) :: Count do
    second(x) + 1
  end

  def second(x :: i64) :: i64 do
    M0.first(x)
  end
end
"""


def project(size, edited=None):
    files = {f"lib/m{n}.zap": edited if edited and n == 0 else MODULE.format(n=n) for n in range(size)}
    return with_sources(files, name="m0")


def executed_by(old, new, size=3):
    db, text = project(size), MODULE.format(n=0).replace(old, new).encode()
    assert project_diagnostics(db) == ()
    db.executed.clear()
    db.set(source_bytes, ("lib/m0.zap",), text)
    assert project_diagnostics(db) == project_diagnostics(project(size, text))
    return db.executed


@pytest.mark.parametrize(
    ("old", "new", "checked"),
    [
        ("  def first", "  # A comment.\n  def first", 0),
        ("+ 1", "+ 1000", 1),
        ("+ 1", "+ :wrong", 1),
        ("  def second", "  def third() :: nil do\n    nil\n  end\n\n  def second", 1),
        ("Count = i64", "Count = Int", 0),
        ("Count = i64", "Count = String", 4),
    ],
)
def test_only_what_an_edit_reaches_is_checked_again(old, new, checked):
    assert executed_by(old, new)["hir"] == checked


def test_a_body_edit_costs_the_same_in_a_larger_project():
    assert executed_by("+ 1", "+ 2", 3) == executed_by("+ 1", "+ 2", 100)


def test_recursion_through_other_modules_is_found_without_checking_them_again():
    db, text = project(3), MODULE.format(n=0).replace("second(x :: i64) :: i64", "second(x :: i64)")
    db.set(source_bytes, ("lib/m0.zap",), text.replace("M0.first(x)", "x").encode())
    assert project_diagnostics(db) == ()
    db.executed.clear()
    db.set(source_bytes, ("lib/m0.zap",), text.replace("M0.first(x)", "M1.second(x)").encode())
    assert [found.code for found in project_diagnostics(db)] == ["needs-annotation"]
    assert db.executed["hir"] == 1
