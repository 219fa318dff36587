"""What each language cannot carry."""

import pytest
from support import with_sources

from codegen.exports.c_library import c_bindings
from codegen.exports.js_package import js_bindings
from queries.program import project_diagnostics
from queries.syntax.files import locate

MODULES = """\
defmodule Cat do
  defstruct do
    name :: String
  end
end

defmodule Dog do
  opaque Tag = i64

  defstruct do
    name :: String
  end
end

defprotocol Pet do
  def name(pet :: Self) :: String
end
"""
TYPES = {
    "String | nil": "",
    "isize": "",
    "f16": "C",
    "[i64]": "C",
    "Bytes": "C",
    ":a | :b": "C",
    "i64 | nil": "C",
    "Cat | Date": "C",
    "[i64] | [String]": "C",
    "(i64 -> i64)": "C JavaScript",
    "{i64, [(-> Nil)]}": "C JavaScript",
    "Dog.Tag": "C JavaScript",
    "Pet": "C JavaScript",
    "Regex": "C JavaScript",
    "Stream(i64)": "C JavaScript",
    "Cat | Dog": "C JavaScript",
    "[[Cat] | Vector(Dog)]": "C JavaScript",
    "Atom | String": "C JavaScript",
    "9007199254740993 | 1": "C JavaScript",
}
BINDINGS = {"C": c_bindings, "JavaScript": lambda db: js_bindings(db, "1.0.0")}


def refusals(source, language):
    """The code and the line of each."""
    db = with_sources({"app.zap": source + MODULES})
    assert [found for found in project_diagnostics(db) if found.severity == "error"] == []
    return [(found.code, locate(db, found.place).line) for found in BINDINGS[language](db).diagnostics]


@pytest.mark.parametrize("language", BINDINGS)
def test_parameters(language):
    source = "".join(f"export def f{n}(_ :: {written}) do\n  1\nend\n" for n, written in enumerate(TYPES))
    wanted = [("invalid-type", 3 * n + 1) for n, refusers in enumerate(TYPES.values()) if language in refusers.split()]
    assert refusals(source, language) == wanted


@pytest.mark.parametrize(("language", "lines"), [("C", [1, 4]), ("JavaScript", [4])])
def test_results(language, lines):
    source = (
        'export def pet() :: Cat | Dog do\n  %Cat{name: ""}\nend\nexport def f() :: (-> Nil) do\n  fn -> nil end\nend\n'
    )
    assert refusals(source, language) == [("invalid-type", line) for line in lines]


@pytest.mark.parametrize("language", BINDINGS)
def test_names_that_differ_by_a_mark(language):
    source = "export def valid() do\n  1\nend\nexport def valid?() do\n  true\nend\n"
    assert refusals(source, language) == [("duplicate-definition", 4)]
