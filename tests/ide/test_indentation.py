"""Indenting as one types."""

import pytest

from clients.lsp.indentation import reindent

CASE = "def f(x) do\n  case x do\n    1 ->\n      :one\n"
WITH = "def f() do\n  with a <- g(),\n       b <- h() do\n"


def typed(text):
    """The text after the server has seen its last character."""
    lines = text.split("\n")
    for row, (length, margin) in reindent(text, len(lines) - 1, text.rstrip(" ")[-1], "  ").items():
        lines[row] = margin + lines[row][length:]
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("above", "before", "after"),
    [
        (CASE, "    end", "  end"),
        (CASE, "      {_, 2} ->", "    {_, 2} ->"),
        (CASE + "  end\n", "  end", "end"),
        (CASE + '      # if so do\n      "do"\n\n', "      end", "  end"),
        (CASE + "      if x do\n        2\n", "        else", "      else"),
        (CASE + "      map(x, fn y ->\n        y\n", "        end", "      end"),
        (CASE + "      map(x, fn y -> y end)\n", "      _ ->", "    _ ->"),
        ("def f() do\n  map(xs, fn\n    1 ->\n      2\n", "    end", "  end"),
        (WITH, "         ", "    "),
        (WITH + "    a\n", "    else", "  else"),
        (WITH + "    a\n  else\n", "  _ ->", "    _ ->"),
        (CASE, "  ending = 1\n  ", "      ending = 1\n      "),
        ("defprotocol P do\n  def f(x :: Self) :: i64\n", "  end", "end"),
    ],
)
def test_a_line_moves_to_its_place(above, before, after):
    assert typed(above + before) == above + after


@pytest.mark.parametrize(
    "text",
    [
        CASE + "      send",
        CASE + "      range.end",
        CASE + "      # end",
        CASE + "      map(x, fn y ->",
        CASE + "      f :: (i64 ->",
        CASE + '      """\n      end',
        CASE + "      ",
        "end",
    ],
)
def test_other_lines_stay(text):
    assert typed(text) == text
