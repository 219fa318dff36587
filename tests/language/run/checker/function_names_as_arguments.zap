# The arguments around a function's name choose its overload, and its result feeds back into the call.
def compose(f :: (a -> b), g :: (b -> c)) :: (a -> c) do
  def both(x :: a) :: c do
    g(f(x))
  end
  both
end

def double(n :: i64) :: i64 do
  n * 2
end

def push(x :: a, rest :: [a]) :: [a] do
  [x | rest]
end

def largest(x :: i64, best :: i64 | nil) :: i64 | nil do
  case best do
    nil ->
      x
    n ->
      max(n, x)
  end
end

def main() do
  println(compose(double, to_string)(21))
  println(inspect(List.foldl([1, 2], [], push)))
  println(inspect(List.foldl([1, 5, 2], nil, largest)))
  println(inspect(List.map([[1], [2, 3]], hd)))
  println(inspect(List.map([1, "a", nil], to_string)))
  println(inspect(List.map([], double)))
  first :: ([String] -> String) = hd
  println(first(["x"]))
end
