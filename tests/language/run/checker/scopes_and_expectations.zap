# Dispatch, captures, hygiene and expected types, one rule to a line of output.
defmodule Lib do
  opaque T = i64
  type Pair(a) = {a, a}
  def make(n :: i64) :: T do
    n
  end
  def force(t :: T | nil) do
    case t do
      nil ->
        panic("x")
      x ->
        x
    end
  end
  def show(n :: i64) :: String if n > 100 do
    "lib big"
  end
  defp secret(n :: i64) :: i64 do
    n + 1
  end
  defmacro hid(e :: AST) :: AST do
    quote do
      def helper(v :: i64) :: i64 do
        secret(v)
      end
      List.map([unquote(e)], helper)
    end
  end
  def mixed(0 :: i64) :: String do
    "pub"
  end
  defp mixed(_ :: i64) :: String do
    "priv"
  end
  def inside() :: String do
    mixed(1)
  end
end
defmodule Box do
  defstruct do
    v :: i64
  end
  def to_string(b :: Box) :: String do
    "box#{b.v}"
  end
end
defmodule Cup do
  defstruct do
    v :: String
    next :: Cup | nil = nil
  end
end
def show(n :: i64) :: String if n > 1000 do
  "module huge"
end
def kind(_ :: a) :: String do
  "any"
end
def kind(_ :: [a]) :: String do
  "list"
end
def kind(_ :: [i64]) :: String do
  "ints"
end
def kind(_ :: Atom) :: String do
  "atom"
end
def kind(_ :: :ok) :: String do
  "ok"
end
def generic(x :: a) :: String do
  kind(x)
end
def abs(n :: i64) :: i64 if n == -1 do
  99
end
def inferred(0) do
  :zero
end
def inferred(1) do
  "one"
end
def adder(n :: i64) :: (i64 -> i64) do
  def add(m :: i64) :: i64 do
    n + m
  end
  add
end
def outer(x :: a) :: {a, i64, String} do
  def pair(y :: b) :: {a, b} do
    {x, y}
  end
  {p, q} = pair(1)
  {_, r} = pair("s")
  {p, q, r}
end
def contra(f :: (i64 -> i64 | nil)) :: i64 | nil do
  f(1)
end
def wide(x :: i64 | String) :: i64 do
  string_length("#{x}")
end
def ov(x :: [i64] | [String]) :: String do
  case x do
    a :: [i64] ->
      "i" <> inspect(a)
    b ->
      String.join(b, ",")
  end
end
def res(x :: i64) :: {:ok, i64} | {:error, String} | :none do
  with {:ok, a} <- string_to_i64("#{x}"),
       b = a + 1,
       println("side"),
       n :: i64 <- List.first([b]) do
    {:ok, n}
  else
    nil ->
      :none
    {:error, e} if e == "" ->
      :none
    other ->
      other
  end
end
def flat(x :: a | [a]) :: i64 do
  case x do
    [] ->
      0
    _ ->
      1
  end
end
def fields(x :: Box | Cup) :: String do
  "#{x.v}"
end
def dist(x :: {:a | :b, i64}) :: {:a, i64} | {:b, i64} do
  x
end
def lit(x :: 1 | 2 | "a" | true) :: i64 do
  case x do
    1 ->
      1
    2 ->
      2
    "a" ->
      3
    true ->
      4
  end
end
def pinned(x :: i64 | nil, y :: i64) :: Bool do
  case x do
    ^y ->
      true
    _ ->
      false
  end
end
def main(args) do
  import Lib, only: [show: 1]
  println(show(2000) <> show(200) <> inspect(args))
  println(@type_name(Lib.force(Lib.make(1))))
  println(inspect([kind(1), kind([1]), kind(["a"]), kind(:ok), kind(:no), generic([1]), kind([])]))
  println(inspect(List.map([-1, -2], abs)))
  println(@type_name(inferred(0)))
  println("#{adder(1)(2)} #{inspect(outer(:x))} #{contra(wide)}")
  g = wide
  println("#{contra(g)} #{ov([1])} #{ov(["a", "b"])} #{inspect(res(1))}")
  helper = 5
  println(inspect(Lib.hid(helper)))
  println(Lib.inside() <> Lib.mixed(0))
  b :: Box | nil | f32 = %Box{v: 1}
  println("#{b} #{fields(%Cup{v: "c"})} #{flat([1])} #{inspect(dist({:a, 1}))} #{lit(2)} #{lit(true)} #{lit("a")}")
  length = 3
  println("#{length([length])} #{pinned(nil, 1)} #{pinned(1, 1)} #{@size_of(u16)}")
  defmacro plus(e :: AST) :: AST do
    quote do
      unquote(e) + length
    end
  end
  length = 10
  println("#{plus(length)}")
  h = if length > 1 do
    wide
  else
    adder(1)
  end
  println("#{h(123)}")
  w :: (i64 -> i64) = if length > 1 do
    abs
  else
    wide
  end
  println("#{w(-1)} #{1 |> w |> w()}")
  z :: i8 = -128
  println("#{z} #{-(z + 1)} #{rem(z, 3)} #{not (1 > 2) and "a" < "b"}")
  big :: u64 = 18446744073709551615
  println("#{big - 1} #{big > 9223372036854775808} #{9223372036854775808 < big}")
  m :: %{Atom => u8} = Map.put(%{}, :a, 1)
  println(@type_name(Map.get(m, :b, 0)) <> @type_name(Map.put(m, :c, 2)))
  v :: Vector(u8) = Vector.duplicate(0, 2)
  v2 :: Vector(u8) = Vector.new() |> Vector.push(1) |> Vector.push(2)
  s :: Set(u8) = Set.from_list([1, 2])
  l :: [u8] = List.reverse(List.concat([1], [2]))
  o :: u8 | nil = List.first([1])
  u :: u8 = List.first([1])!
  println(inspect({v, v2, s, l, o, u, Set.member?(s, 1), List.member?(l, 1)}))
  cmp = compare(z, 1)
  println("#{cmp} #{compare(z, -128)}")
  unless(false) do
    println("u")
  end
  assert(z == -128)
  assert(1 < z + 127 + 3)
end
