# Corners of the library, and of unions whose members are structs or functions.
defmodule A do
  defstruct do
    x :: i64
    f :: (i64 -> i64) | nil = nil
  end
end
defmodule B do
  defstruct do
    x :: String
  end
end
def getx(v :: A | B) :: i64 | String do
  v.x
end
def inc(n :: i64) :: i64 do
  n + 1
end
def shout(s :: String) :: String do
  s <> "!"
end
def run(f :: (i64 -> i64) | (String -> String)) :: String do
  case f do
    g :: (i64 -> i64) ->
      "#{g(1)}"
    h ->
      h("a")
  end
end
def same(x :: a, x :: a) :: Bool do
  true
end
def same(_ :: a, _ :: a) :: Bool do
  false
end
def wrap(x :: a) :: a | nil do
  x
end
def main() do
  println(inspect([getx(%A{x: 1}), getx(%B{x: "s"})]))
  println(run(inc) <> run(shout))
  println(inspect({same(1, 1), same(1, "a"), same([], [1])}))
  println(inspect(wrap(wrap(nil))))
  b :: u8 = 1
  println(inspect(Set.from_list([1, b, 1.0, 0.0 / 0.0, nil, true])))
  println(inspect(List.sum([])))
  println(inspect(List.first([])))
  println(inspect(List.map([], inc)))
  println(inspect(Enum.group_by([1, 2, 3], inc)))
  println(inspect(Enum.frequencies(%{1 => 2})))
  println(inspect(Map.get(%{}, 1, 2)))
  println(inspect(Map.merge(%{1 => "a"}, %{:k => nil})))
  println(inspect(Vector.push(Vector.new(), {})))
  println(inspect(String.replace("abc", "", "-")))
  println(inspect({String.slice("abc", -1, 2), String.pad_leading("a", 4, "xy"), Math.pow(-2, 63), Math.pow(2, 62)}))
  println(inspect({f64_to_f16(1.0e10), f64_to_f32(1.0e300), f64_to_f16(65504.0), f64_to_f32(0.1), u64_to_f32(18446744073709551615)}))
  println(inspect({Math.round(-0.4), Math.ceil(-0.5), Math.log(-1.0), Math.format(-0.001, 1), string_to_f64("1e3"), string_to_i64("+")}))
  println(inspect(Bitwise.bsl(b, 64)) <> inspect("\u{1}\u{85}\#{"))
  println(inspect(List.sort([{2, inc}, {1, inc}])))
  println(inspect(List.map([[1], []], hd))) # panic: hd of an empty list
end
