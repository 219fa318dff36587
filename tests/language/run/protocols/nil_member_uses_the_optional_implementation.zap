# `nil` conforms through `a | nil`, so it does as a member where the whole union does not.
defprotocol M do
  def m(x :: Self) :: i64
end

defprotocol C do
  def get(x :: Self) :: i64
end

defimpl C, for: i64 do
  def get(x) do
    x
  end
end

defimpl C, for: a | nil where a: M do
  def get(x) do
    9
  end
end

def f(x :: a, y :: b) :: [i64] where a: C, b: C do
  List.map([x, y], fn v -> C.get(v) end)
end

def main() do
  println(inspect(f(1, nil)))
end
