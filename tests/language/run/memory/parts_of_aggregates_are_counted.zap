# Few counted parts, at depth and behind an opaque type, and more of them than are spelled out one by one.
defmodule Label do
  opaque T = {:short, String} | {:pair, {String, i64}} | :none

  def pair(text :: String) :: T do
    {:pair, {text, 1}}
  end
end

type Few = {i64, Label.T | nil} | [String]
type Many = {String, String, String, String} | {:inner, Few}

def twice(value :: a) :: {a, a} do
  {value, value}
end

def ignore(_value :: a) :: i64 do
  1
end

def main() do
  word = String.duplicate("ab", 2)
  few :: [Few] = [{1, Label.pair(word <> "!")}, {2, nil}, [word <> "?"]]
  many :: [Many] = [{word, word <> "1", word <> "2", word <> "3"}, {:inner, hd(few)}]
  println(inspect(List.map(few, twice)))
  println(inspect(List.map(many, twice) |> List.last()))
  println(inspect(List.sum(List.map(few, ignore)) + List.sum(List.map(many, ignore))))
end
