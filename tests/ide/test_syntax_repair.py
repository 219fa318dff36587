"""Finishing half-typed protocols, implementations and bounds."""

import pytest

from queries.ide.syntax_repair import Draft, repair
from queries.syntax.parser import parse_text

TEXT = """\
defprotocol Box(e) do
  def first(items :: Self) :: e
  {required}
  def last(items :: Self) :: e
end

defmodule Pair do
  defimpl Box(k) do
    {member}
    def first(pair) do
      pair.key
    end
  end
  {item}
  defimpl Marker do
  end
end
{outside}
def main() do
  nil
end
"""


@pytest.mark.parametrize(
    ("place", "typed", "finished"),
    [
        ("required", "def get(items :: Self, at ::", "def get(items :: Self, at :: __)"),
        ("required", "def get(x :: a) :: e where a", "def get(x :: a) :: e where a: __"),
        ("member", "def last(pair", "def last(pair) do"),
        ("member", "def last(pair)", "def last(pair) do"),
        ("item", "defstruct(k,", "defstruct(k,) do"),
        ("item", "derive Ordered,", "derive Ordered"),
        ("item", "def", "def __() do"),
        ("item", "def f(x :: a) :: a where", "def f(x :: a) :: a where __: __ do"),
        ("item", "def f(x :: a) :: a where a: Add", "def f(x :: a) :: a where a: Add do"),
        ("item", "defimpl Shape", "defimpl Shape do"),
        ("item", "defimpl Shape, for: do", "defimpl Shape, for: __ do"),
        ("outside", "defimpl Shape,", "defimpl Shape, for: __ do"),
        ("outside", "defimpl Shape, for: Pair(k", "defimpl Shape, for: Pair(k) do"),
        ("outside", "defimpl Shape, for: [a] where a: Add +", "defimpl Shape, for: [a] where a: Add + __ do"),
        ("outside", "def", "def __() do"),
        ("outside", "defprotocol Shape", "defprotocol Shape do"),
        ("outside", "defprotocol Shape do", "defprotocol Shape do"),
        ("outside", "defprotocol Shape(e,", "defprotocol Shape(e,) do"),
        ("outside", "defprotocol Shape where", "defprotocol Shape where __: __ do"),
        ("outside", "defprotocol Shape where Self: do", "defprotocol Shape where Self: __ do"),
        ("outside", "defmodule Shape", "defmodule Shape do"),
    ],
)
def test_a_half_typed_line_is_finished_and_the_others_stay(place, typed, finished):
    blanks = dict.fromkeys(("required", "member", "item", "outside"), "")
    text = TEXT.format(**blanks | {place: typed})
    repaired = repair(Draft(text)).text
    assert parse_text("", repaired).diagnostics == ()
    number = TEXT.count("\n", 0, TEXT.index(f"{{{place}}}"))
    before, after = text.split("\n"), repaired.split("\n")
    assert after[number].strip() == finished
    assert after[:number] == before[:number] and repaired.endswith("\n".join(before[number + 1 :]))


@pytest.mark.parametrize(
    ("typed", "finished"),
    [
        ("<<1, a", "<<1, a>>"),
        ("<<a ::", "<<a >>"),
        ("<<a :: u16-", "<<a >>"),
        ("f(<<a :: by, b>>)", "f(<<a , b>>)"),
        ("<<a :: bytes()>>", "<<a :: bytes(__)>>"),
        ("f(~r/(/, ", "f(~r/(/, )"),
    ],
)
def test_a_half_typed_segment_is_finished_or_loses_its_type(typed, finished):
    repaired = repair(Draft(f"def g(a) do\n  {typed}\n  a\nend\n")).text
    assert repaired.split() == f"def g(a) do {finished} a end".split()
