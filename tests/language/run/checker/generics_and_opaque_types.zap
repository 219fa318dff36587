# Opaque types, generic folds, narrowing and literals, used together.
defmodule Id do
  opaque T = i64
  opaque Stack(a) = [a]
  def make(n :: i64) :: T do
    n
  end
  def same(t :: T) do
    t
  end
  def next(t :: T) :: T do
    t + 1
  end
  def to_string(t :: T) :: String do
    "id" <> Kernel.to_string(t)
  end
  def empty() :: Stack(a) do
    []
  end
  def push(s :: Stack(a), x :: a) :: Stack(a) do
    [x | s]
  end
  def pop([] :: Stack(a)) :: nil | {a, Stack(a)} do
    nil
  end
  def pop([h | t] :: Stack(a)) :: nil | {a, Stack(a)} do
    {h, t}
  end
  def opt(t :: T | nil) :: T do
    case t do
      nil ->
        0
      x ->
        x
    end
  end
end
defmodule P do
  defstruct do
    x :: u8 = 3
    f :: (i64 -> i64) = dbl
  end
  defp dbl(n :: i64) :: i64 do
    n * 2
  end
end
type Tree(a) = :leaf | {Tree(a), a, Tree(a)}
def ins(t :: Tree(a), x :: a) :: Tree(a) do
  case t do
    :leaf ->
      {:leaf, x, :leaf}
    {l, v, r} ->
      {ins(l, x), v, r}
  end
end
def step(x :: i64, t :: Tree(i64)) :: Tree(i64) do
  ins(t, x)
end
def flip(t :: a, x :: b) :: {b, a} do
  {x, t}
end
def gstep(x :: a, t :: Tree(a)) :: Tree(a) do
  ins(t, x)
end
def or_else(x :: a | nil, d :: a) :: a do
  case x do
    nil ->
      d
    v ->
      v
  end
end
def len([]) :: i64 do
  0
end
def len([_ | t]) :: i64 do
  1 + len(t)
end
def fib(0) :: i64 do
  0
end
def fib(n :: i64) :: i64 do
  n
end
def eq?(x :: a, x :: a) :: Bool do
  true
end
def eq?(_ :: a, _ :: a) :: Bool do
  false
end
def twice(f :: (a -> a), x :: a) :: a do
  f(f(x))
end
def inc(n :: u8) :: u8 do
  n + 1
end
def dir(d :: "up" | "down") :: String do
  d <> "!"
end
def yes(_ :: true) :: i64 do
  1
end
def mix(a :: i64 | String, b :: f32) :: String do
  "#{a}#{b}"
end
def two(_ :: i64, _ :: u8) :: i64 do
  1
end
def two(_ :: String, _ :: u16) :: String do
  "s"
end
def pairstep(x :: i64, {n, l} :: {i64, [i64]}) :: {i64, [i64]} do
  {n + x, [x | l]}
end
def flag(x :: i64, acc :: Bool) :: Bool do
  acc or x > 1
end
def count(w :: String, m :: %{String => i64}) :: %{String => i64} do
  def one(n :: i64) :: i64 do
    n + 1
  end
  Map.update(m, w, 1, one)
end
def sel(x :: a | nil) :: i64 do
  case x do
    n :: i64 ->
      n
    _ ->
      0
  end
end
def never(x :: i64) :: i64 do
  y = if x > 0 do
    panic("no")
  else
    x
  end
  y + 1
end
def thunk(f :: (-> a)) :: a do
  f()
end
def one() :: i64 do
  1
end
def main() do
  i = Id.same(Id.make(1))
  println("#{i} #{@type_name(i)} #{inspect(Id.next(i))} #{i == i} #{Id.opt(nil)}")
  s = Id.push(Id.empty(), 1)
  println(@type_name(s) <> inspect(Id.pop(s)))
  println("#{%P{}.x + 1} #{%P{x: 4}.f(2)}")
  println(inspect(List.foldl([1, 2], :leaf, step)))
  println(inspect(List.foldl([1, 2], :leaf, gstep)))
  println(inspect(or_else(List.first([1]), 0) + len([1]) + fib(2)))
  println(inspect({eq?(1, 1), eq?(1, 2), twice(inc, 1), dir("up"), yes(true), mix(1, 2.0)}))
  println(inspect(List.foldl([1, 2], {0, []}, pairstep)))
  println(inspect(List.foldl([1, 2], false, flag)))
  println(inspect(Enum.reduce(["a"], %{}, count)))
  println(inspect(Enum.map(Vector.from_list([1]), fib)))
  println(inspect({sel(1), sel("a"), never(0), thunk(one)}))
  println(inspect(List.map([{1, 2}], inspect)))
  fs = [fib, never]
  println(inspect(hd(fs)(0)))
  r :: {:ok, u8} | {:error, String} = {:ok, 1}
  println("#{r == {:ok, 1}} #{{:ok, 1} == r} #{r!} #{:a == :b} #{[] == [1]}")
  x :: f32 = -1.5 * 2.0
  println("#{x} #{max(x, 1.0)} #{abs(-3)} #{min(1, inc(1))}")
  println(inspect(List.sort_by(["b", "a"], string_length)))
  println(inspect(Result.map(r, inc)))
  println(inspect(Result.unwrap_or(r, 0)))
  println(@type_name(Result.unwrap_or(r, 0)))
  println(inspect(List.member?([1], 2)))
  List.each([1, 2], IO.puts)
  IO.puts(List.first([1]))
  println(inspect(flip(1, "a")))
  m = Map.put(%{}, "a", 1)
  %{"a" => v} = m
  println("#{v}")
  c :: [i64] | Vector(i64) = [1]
  println(inspect(Enum.map(c, fib)))
  println(inspect(Enum.map(c, to_string)))
  println(inspect(List.foldl([1, 2], 0, max)))
  b = if v > 0 do
    1
  else
    2
  end + inc(1)
  println("#{b}")
end
