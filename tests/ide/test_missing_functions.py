"""The quick fix for an incomplete implementation: its result checks, and is formatted."""

import pytest

from queries.syntax.format import format_source

LONG = ", ".join(f"a_long_name_for_side_{number} :: f64" for number in range(5))
PROTOCOL = format_source(
    f"""\
defprotocol Shape(u) do
  def area(shape :: Self) :: u
  def scale(shape :: Self, factor :: i64) :: Self
  def scale(shape :: Self, factors :: [b]) :: Self where b: Add
  def fit(shape :: Self, {LONG}) :: Bool

  def name(_ :: Self) :: String do
    "shape"
  end
end
""",
    "a.zap",
)
BOX = "\ndefmodule Box do\n  defstruct(b) do\n    value :: b\n  end\n\n{}\nend\n"
AREA = "    def area(box) do\n      box.value\n    end\n"


def fixed(program, text):
    subject = program({"a.zap": text})
    [fix] = subject.ask("fixes", "a.zap", end_line=text.count("\n"))["fixes"]
    assert fix["title"] == "Add the missing functions"
    files = subject.edited(fix)
    assert [found["message"] for found in program(files).ask("diagnostics")["diagnostics"]] == []
    assert files["a.zap"].count("def name(") == 1
    return files["a.zap"]


@pytest.mark.parametrize(
    "rest",
    [
        BOX.format("  defimpl Shape(b) do\n  end"),
        BOX.format("  defimpl Shape(b) do end"),
        BOX.format(f"  defimpl Shape(b) do\n{AREA}  end"),
        BOX.format("  defimpl Shape(b) do\n    # The end is near.\n  end"),
        "\ndefimpl Shape(f64), for: [a] where a: Add do\nend\n",
    ],
    ids=["empty", "one line", "begun", "a comment", "outside a module"],
)
def test_the_result_is_formatted(program, rest):
    text = fixed(program, PROTOCOL + rest)
    assert format_source(text, "a.zap") == text


def test_a_file_keeps_its_tabs(program):
    text = PROTOCOL + BOX.format("  defimpl Shape(b) do\n  end")
    assert fixed(program, text.replace("  ", "\t")) == fixed(program, text).replace("  ", "\t")
