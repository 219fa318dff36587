# test_debugger.py steps through this.
defmodule Point do
  defstruct do
    x :: i64
    label :: String
  end
end

defmodule Order do
  type Tree = :leaf | {:node, Tree, i64, Tree}

  def total(name :: String, count :: i64, price :: f64) :: String do
    point = %Point{x: count * 2, label: name <> "!"}
    pair = {count, point}
    count = count + 1
    fee = if count > 3 do
      count = 100
      count + 1
    else
      0
    end
    summary(pair, fee, price > 1.0)
  end

  def summary({n, point} :: {i64, Point}, fee :: i64, dear :: Bool) :: String do
    "#{point.label} #{n + fee} #{dear}"
  end

  def kinds(small :: u8) :: i64 do
    few = [1, 2, 3]
    many = List.range(1, 100)
    none :: [String] = []
    ages = %{"b" => [2], "a" => []}
    found = List.at(few, 0)
    order = compare(small, 9)
    tree :: Tree = {:node, :leaf, 1, :leaf}
    others = {Vector.from_list(few), Set.from_list(["é"]), <<1, 2>>, &fact/1}
    String.length(inspect({few, many, none, ages, found, order, tree, others}))
  end

  def fact(0 :: i64) :: i64 do
    1
  end

  def fact(n :: i64) :: i64 do
    n * fact(n - 1)
  end

  def repeat(text :: String, times :: i64) :: String do
    if times == 0 do
      text
    else
      repeat(text <> "x", times - 1)
    end
  end

  def even?(n :: i64) :: Bool do
    n == 0 or odd?(n - 1)
  end

  def odd?(m :: i64) :: Bool do
    m != 0 and even?(m - 1)
  end

  def scaled(items :: [i64], by :: i64) :: [i64] do
    add = fn item :: i64 ->
      item + by
    end
    first = add(1)
    for item <- items do
      item * by + first
    end
  end
end

def main() do
  println(Order.total("figs", 3, 2.5))
  size = Order.kinds(7)
  repeated = Order.repeat("a", 2)
  println(inspect({size, repeated, Order.fact(2), Order.even?(3), Order.scaled([4, 5], 10)}))
  println("#{String.length(Order.repeat("", 100_000))} #{Order.even?(100_000)}")
  println(chosen([7]))
end

def chosen(items :: [i64]) :: String do
  with [first | _] <- items,
       {:ok, pair} <- {:ok, {first, "b"}} do
    case pair do
      {0, text} ->
        text
      {n, _} ->
        "#{n}"
    end
  else
    _ ->
      "none"
  end
end
