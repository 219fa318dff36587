# A refinement on a type variable is judged at each call that gives it an implementation.
defprotocol L do
  def ok?(x :: Self) :: Bool
  def log(x :: Self) :: Nil do
    println("io")
  end
end

defimpl L, for: i64 do
  def ok?(x) do
    println("io")
    true
  end
end

defimpl L, for: String do
  def ok?(_) do
    true
  end
end

defimpl L, for: [a] where a: L do
  def ok?([x | _]) if ok?(x) do
    true
  end

  def ok?(_) do
    false
  end
end

def f(x :: a, y :: b) :: i64 where a: L, b: L if L.ok?(x) do
  1
end

def f(x :: a, y :: b) :: i64 where a: L, b: L do
  2
end

def g(x :: a) :: i64 where a: L do
  f(x, 1)
end

def main() do
  println(inspect(f("a", 1)))
  println(inspect(f(1, "a"))) # error: impure-refinement
  println(inspect(g("a")))
  println(inspect(g(1))) # error: impure-refinement
  println(inspect(g(L("a")))) # error: impure-refinement
  println(inspect(L.ok?(["a"])))
  println(inspect(L.ok?([1]))) # error: impure-refinement
  println(inspect(List.map([1], g))) # error: impure-refinement
  def inner() do
    g(2) # error: impure-refinement
  end
  inner()
end
