# Each pair does the same work: with `for` or `Enum`, and by hand. The argument picks one, as in `kept` or `kept_by_hand`.
defmodule Loops do
  def kept(n :: i64) :: [i64] do
    for i <- 1..n do
      i * 2
    end
  end

  def kept_by_hand(i :: i64, n :: i64) :: [i64] do
    if i > n do
      []
    else
      [i * 2 | kept_by_hand(i + 1, n)]
    end
  end

  def dropped(n :: i64) :: Nil do
    for i <- 1..n do
      note(i)
    end
  end

  def dropped_by_hand(i :: i64, n :: i64) :: Nil do
    if i <= n do
      note(i)
      dropped_by_hand(i + 1, n)
    end
  end

  defp note(i :: i64) :: Nil do
    if (i * i) rem 1_000_003 == 998_001 do
      println("#{i}")
    end
  end

  def dropped_and(n :: i64) :: Nil do
    for i <- 1..n do
      note_both(i)
    end
  end

  def dropped_and_by_hand(i :: i64, n :: i64) :: Nil do
    if i <= n do
      note_both(i)
      dropped_and_by_hand(i + 1, n)
    end
  end

  defp note_both(i :: i64) :: Nil do
    if (i * i) rem 1009 == 11 and i rem 64 == 0 do
      println("#{i}")
    end
  end

  def filtered(n :: i64) :: [i64] do
    for i <- 1..n, i rem 3 == 0 do
      i * 2
    end
  end

  def filtered_by_hand(i :: i64, n :: i64) :: [i64] do
    cond do
      i > n ->
        []
      i rem 3 == 0 ->
        [i * 2 | filtered_by_hand(i + 1, n)]
      true ->
        filtered_by_hand(i + 1, n)
    end
  end

  def nested(n :: i64) :: [i64] do
    for i <- 1..n, j <- i..n do
      i * j
    end
  end

  def nested_by_hand(i :: i64, j :: i64, n :: i64) :: [i64] do
    cond do
      i > n ->
        []
      j > n ->
        nested_by_hand(i + 1, i + 1, n)
      true ->
        [i * j | nested_by_hand(i, j + 1, n)]
    end
  end

  def captures(n :: i64, scale :: i64, offsets :: Vector(i64)) :: [i64] do
    for i <- 1..n do
      i * scale + offsets[i rem 4]
    end
  end

  def captures_by_hand(i :: i64, n :: i64, scale :: i64, offsets :: Vector(i64)) :: [i64] do
    if i > n do
      []
    else
      [i * scale + offsets[i rem 4] | captures_by_hand(i + 1, n, scale, offsets)]
    end
  end

  def map(xs :: [i64]) :: [i64] do
    Enum.map(xs, &(&1 + 1))
  end

  def map_by_hand(xs :: [i64]) :: [i64] do
    case xs do
      [] ->
        []
      [x | rest] ->
        [x + 1 | map_by_hand(rest)]
    end
  end

  def reduce(n :: i64, scale :: i64) :: i64 do
    Enum.reduce(1..n, 0, fn i, sum -> sum + i * scale end)
  end

  def reduce_by_hand(i :: i64, n :: i64, scale :: i64, sum :: i64) :: i64 do
    if i > n do
      sum
    else
      reduce_by_hand(i + 1, n, scale, sum + i * scale)
    end
  end

  def run(name :: String, n :: i64, xs :: [i64]) :: i64 do
    case name do
      "kept" ->
        hd(kept(n))
      "kept_by_hand" ->
        hd(kept_by_hand(1, n))
      "dropped" ->
        dropped(n)
        0
      "dropped_by_hand" ->
        dropped_by_hand(1, n)
        0
      "dropped_and" ->
        dropped_and(n)
        0
      "dropped_and_by_hand" ->
        dropped_and_by_hand(1, n)
        0
      "filtered" ->
        hd(filtered(n))
      "filtered_by_hand" ->
        hd(filtered_by_hand(1, n))
      "nested" ->
        hd(nested(n / 50))
      "nested_by_hand" ->
        hd(nested_by_hand(1, 1, n / 50))
      "captures" ->
        hd(captures(n, n, Vector.from_list([1, 2, 3, n])))
      "captures_by_hand" ->
        hd(captures_by_hand(1, n, n, Vector.from_list([1, 2, 3, n])))
      "map" ->
        hd(map(xs))
      "map_by_hand" ->
        hd(map_by_hand(xs))
      "reduce" ->
        reduce(n, n)
      "reduce_by_hand" ->
        reduce_by_hand(1, n, n, 0)
      _ ->
        panic("there is no loop #{name}")
    end
  end

  def repeat(name :: String, rounds :: i64, size :: i64, xs :: [i64], total :: i64) :: i64 do
    if rounds == 0 do
      total
    else
      repeat(name, rounds - 1, size, xs, total + run(name, size + rounds rem 2, xs))
    end
  end
end

def main([name, rounds, size]) do
  n = string_to_i64(size)!
  println("#{Loops.repeat(name, string_to_i64(rounds)!, n, List.range(1, n), 0)}")
end
