"""What Tab offers."""

import pytest

from zapd.repl.session import Client, Repl

POINT = """\
defmodule Geo.Point do
  defstruct do
    east :: i64
  end

  def origin() do
    %Geo.Point{east: 0}
  end
end"""


@pytest.fixture(scope="module")
def repl():
    def show(reply):
        assert "stderr" not in reply

    session = Repl(None, [], Client(show, False, lambda: False, is_terminal=False))
    session.run([POINT, "def placed() do\n  1\nend", "place = Geo.Point.origin()"])
    return session


@pytest.mark.parametrize(
    ("before", "names"),
    [
        ("1 + pla", ["place", "placed"]),
        ("place.", ["east"]),
        ("Ge", ["Geo"]),
        ("Geo.", ["Point"]),
        ("Geo.Point.", ["origin"]),
        ("%Geo.Point{e", ["east"]),
        (":doc Enum.chunk", ["chunk_by", "chunk_every"]),
        (":t", [":type"]),
        ('"pla', []),
        ("for n <- 1..2 do\n  n + string_l", ["string_length"]),
        ("def f(width :: i64) do\n  wid", ["width"]),
        ("defmodule New do\n  def f(width :: i64) do\n    wid", ["width"]),
    ],
)
def test_completion(repl, before, names):
    assert [found.name for found in repl.complete(before)] == names
