"""The hint for a misspelt name must not make an editor wait for the rest of the project."""

import pytest
from support import with_sources

from queries.program import file_diagnostics
from queries.syntax.files import parse


@pytest.mark.parametrize(
    ("mistake", "hinted", "parsed"),
    [
        ("totl", "did you mean `total`?", []),
        ("price7()", "other modules have this name: `Part7.price7`", [7]),
        ("Prt7.price7()", "did you mean `Part7`?", []),
        ("n :: Cents7 = total", "write `Part7.Cents7`, or `import Part7`", [7]),
    ],
)
def test_a_hint_parses_only_the_files_that_spell_the_name(mistake, hinted, parsed):
    part = "defmodule Part{0} do\n  type Cents{0} = i64\n\n  def price{0}() :: i64 do\n    1\n  end\nend\n"
    files = {f"lib/part{n}.zap": part.format(n) for n in range(10)}
    app = f"defmodule App do\n  def f(total :: i64) :: i64 do\n    {mistake}\n    total\n  end\nend\n"
    db = with_sources(files | {"lib/app.zap": app})
    [error] = (found for found in file_diagnostics(db, "lib/app.zap") if found.severity == "error")
    assert hinted in (*error.notes, error.hint)
    assert [n for n in range(10) if db.has_result(parse, (f"lib/part{n}.zap",))] == parsed
