# A pattern looks at the value alone, so it finds a covariant struct inside a type variable.
defmodule Box do
  defstruct(a) do
    v :: a
  end
end

defmodule Other do
  defstruct(a) do
    v :: a
  end
end

def j(x :: a) :: String do
  case x do
    %Box{v: %Box{v: {n, _}}} ->
      "deep " <> inspect(n)
    %Box{v: n} = whole ->
      inspect({n, whole})
    _ ->
      "no"
  end
end

def k(x :: a | Box(i64)) :: String do
  case x do
    %Box{v: n} ->
      inspect(n)
    other ->
      j(other)
  end
end

def main() do
  println(inspect({j(%Box{v: 1}), j(1), j(%Other{v: 1}), j(%Box{v: %Box{v: {1, 2}}}), k(%Box{v: "s"}), k(%Box{v: 1}), k(2)}))
  println(inspect(List.map([%Box{v: 1}, %Box{v: "a"}, %Other{v: 1}, nil], j)))
end
