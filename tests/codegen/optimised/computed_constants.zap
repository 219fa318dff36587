# Each constant equals what the same code gives at run time, and no update changes it.
# ir Tables_scaled lacks: Tables_width
# ir Tables_scaled has: "42"
# ir lacks: initialiser
defmodule Point do
  defstruct do
    x :: f32
    label :: String
  end
end

defmodule Id do
  opaque T = i64

  def new(n :: i64) :: T do
    n
  end
end

defmodule Tables do
  type Tree = :leaf | {:node, Tree, Tree} | {:value, i64}
  type Mixed = [i64] | [String] | Id.T | i64 | u8 | "word" | nil | true | {i64, i64} | {String, i64} | Point

  @width 2 * 3 * 7
  @numbers numbers()
  @mixed mixed()
  @nested nested()
  @span 9..1//-2
  @text String.join(List.duplicate("é\"\n", 200), "")
  @shared doubled({:value, 1}, 60)
  @squares Vector.from_list(Enum.map(0..2999, &(&1 * &1)))
  @no_steps :: [(i64 -> i64)] = []

  defp numbers() :: [{f32, f16, u64, i8, i64, [f64]}] do
    [{1.0 / 3.0, 0.1, 18_446_744_073_709_551_615, -128, -9_223_372_036_854_775_807 - 1, [0.0, -0.0, 0.0 / 0.0, -1.0 / 0.0]}]
  end

  defp mixed() :: [Mixed] do
    [[1], ["a"], Id.new(7), 7, i64_to_u8(7), "word", nil, true, {1, 2}, {"a", 2}, %Point{x: 0.1, label: "p"}]
  end

  defp nested() :: %{String => {Set(Atom), Vector(Bool), %{i64 => nil}}} do
    %{"b" => {Set.from_list([:y, :x]), Vector.from_list([true, false]), %{1 => nil}}, "" => {Set.new(), Vector.new(), %{}}}
  end

  defp doubled(tree :: Tree, times :: i64) :: Tree do
    if times == 0 do
      {:node, tree, :leaf}
    else
      doubled({:node, tree, tree}, times - 1)
    end
  end

  defp depth(tree :: Tree) :: i64 do
    case tree do
      {:node, left, _} ->
        1 + depth(left)
      _ ->
        0
    end
  end

  def scaled(n :: i64) :: i64 do
    if n > 0 do
      n * @width
    else
      0
    end
  end

  def report() :: Nil do
    println(inspect({@numbers, inspect(@numbers) == inspect(numbers())}))
    println(inspect({@mixed, @mixed == mixed()}))
    println(inspect({Map.delete(@nested, "b"), @nested, @nested == nested()}))
    println(inspect({@span, String.length(@text <> "!"), String.length(@text), depth(@shared), @no_steps}))
    println(inspect({Vector.set(@squares, 2999, 0)[2999], Vector.size(Vector.push(@squares, 1)), @squares[2999]}))
  end
end

def main(words) do
  println("#{Tables.scaled(length(words) + 1)}")
  Tables.report()
  Tables.report()
end
