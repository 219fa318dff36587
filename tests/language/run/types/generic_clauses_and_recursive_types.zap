# Clauses form one overload whatever they call their type variables, and aliases may recur through one another.
type Tree(a) = nil | {a, Forest(a)}
type Forest(b) = [Tree(b)]
type Pair(a, b) = {a, b}
type Chain(a) = :stop | Pair(a, Chain(a))

def pick({first, _} :: {a, b}, true :: Bool) :: a | b do
  first
end

def pick({_, second} :: {b, a}, false :: Bool) :: a | b do
  kept :: a = second
  kept
end

def size(nil :: Tree(a)) :: i64 do
  0
end

def size({_, children}) do
  1 + List.sum(List.map(children, size))
end

def links(:stop :: Chain(x)) :: i64 do
  0
end

def links({_, rest} :: Chain(y)) :: i64 do
  1 + links(rest)
end

def payload({:ok, value}) do
  value
end

def payload({:error, _}) do
  nil
end

def same(x, x) do
  true
end

def same(_, _) do
  false
end

def sign(0) do
  "zero"
end

def sign(_) do
  "other"
end

def fact(0) :: i64 do
  1
end

def fact(n :: i64) :: i64 do
  n * fact(n - 1)
end

def head([x | _] :: [a]) :: a | nil do
  x
end

def head([] :: [b]) :: nil do
  nil
end

def main() do
  IO.puts(inspect({pick({1, "a"}, true), pick({1, "a"}, false)}))
  IO.puts(size({"r", [{"a", []}, nil, {"b", []}]}))
  IO.puts(links({1, {2, :stop}}))
  IO.puts(inspect({payload({:ok, 1}), payload({:error, "no"}), same(1, 1), same(1, 2), sign(0), sign(4)}))
  IO.puts(inspect({head([1]), fact(5)}))
end
