# ir Order_before lacks: :eq | :gt | :lt = Inject
# ir Order_before lacks: Point_compare
# ir Order_larger has: %Point{} = Make(
# ir Tree_walk has: -> i64
# ir Tree_walk has: -> {:cont, i64} | {:halt, i64}
# ir Tree_walk has: -> [String]
# ir Count_down has: -> {:ok, i64, String}
# ir Count_flip lacks: -> i64
defmodule Point do
  derive Ordered

  defstruct do
    x :: i64
    y :: u8
  end
end

defmodule Label do
  derive Ordered

  defstruct do
    at :: Point
    text :: String
    weight :: f64
  end
end

defmodule Order do
  def larger(left :: a, right :: a) :: a where a: Ordered do
    if right > left do
      right
    else
      left
    end
  end

  def before([] :: [a], _limit :: a) :: String where a: Ordered do
    ""
  end

  def before([item | rest] :: [a], limit :: a) :: String where a: Ordered do
    "#{item < limit}/#{item <= limit}/#{item > limit}/#{item >= limit} " <> before(rest, limit)
  end
end

defmodule Tree do
  type Node = :leaf | {Node, i64, Node}

  defstruct do
    root :: Node
  end

  defimpl Enumerable(i64) do
    def reduce_while(tree, acc, step) do
      {_, result} = walk(tree.root, acc, step)
      result
    end

    defp walk(node :: Node, acc :: b, step :: (i64, b -> {:cont, b} | {:halt, b})) :: {:cont, b} | {:halt, b} do
      case node do
        :leaf ->
          {:cont, acc}
        {left, value, right} ->
          with {:cont, earlier} <- walk(left, acc, step),
               {:cont, next} <- step(value, earlier) do
            walk(right, next, step)
          end
      end
    end
  end
end

defmodule Count do
  def down(n :: i64, text :: String) :: {:ok, i64, String} | :error do
    if n == 0 do
      {:ok, n, text}
    else
      down(n - 1, text)
    end
  end

  # Its base case alone gives `:ok`.
  def flip(n :: i64) :: {:ok, i64} | {:error, i64} do
    if n == 0 do
      {:ok, 0}
    else
      case flip(n - 1) do
        {:ok, count} ->
          {:error, count + 1}
        other ->
          other
      end
    end
  end
end

def main() do
  n = length(System.argv())
  middle = %Point{x: n, y: 5}
  points = [%Point{x: n - 1, y: 9}, %Point{x: n, y: 4}, middle, %Point{x: n, y: 200}, %Point{x: n + 1, y: 0}]
  println(Order.before(points, middle) <> "|")
  println(inspect(List.foldl(points, middle, Order.larger).x))
  label = %Label{at: middle, text: "b#{n}", weight: 1.0}
  labels = [%Label{label | at: hd(points)}, %Label{label | text: "c"}, label, %Label{label | weight: 0.5}]
  println(Order.before(labels, label) <> "|")
  println(inspect(List.map(points, &Ordered.compare(&1, middle))))

  tree = %Tree{root: {{:leaf, n + 1, :leaf}, 2, {{:leaf, 3, :leaf}, 4, :leaf}}}
  println(inspect(Enum.reduce(tree, 0, &(&2 * 10 + &1))))
  println(inspect(Enum.reduce(tree, [], &["#{&1}" | &2])))

  up_to_three = Enumerable.reduce_while(tree, 0, fn item, sum ->
    if item < 3 do
      {:cont, sum + item}
    else
      {:halt, sum}
    end
  end)

  println(inspect(up_to_three))
  println(inspect({Count.down(1_000, "n#{n}"), Count.flip(n), Count.flip(n + 3)}))
end
