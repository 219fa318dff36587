# Two instances of one struct are expected, so the fields choose between them.
defmodule Sink do
  defstruct(a) do
    f :: (a -> i64)
  end
end

def k(x :: Sink(i64) | Sink(String)) :: i64 do
  case x do
    b :: Sink(i64) ->
      b.f(1)
    b :: Sink(String) ->
      b.f("abc")
  end
end

def main() do
  println(inspect(k(%Sink{f: fn s :: String -> String.length(s) end})))
  println(inspect(k(%Sink{f: fn s :: i64 -> s + 10 end})))
end
