# Functions for lists, vectors, sets, maps and ranges. A map's elements are pairs, and sequences come back as lists.
defmodule Enum do
  # The elements, in order.
  def to_list(items :: [a]) :: [a] do
    items
  end

  def to_list(items :: Vector(a)) :: [a] do
    Vector.to_list(items)
  end

  def to_list(items :: Set(a)) :: [a] do
    Set.to_list(items)
  end

  def to_list(items :: Range) :: [i64] do
    Range.to_list(items)
  end

  def to_list(items :: %{k => v}) :: [{k, v}] do
    Map.to_list(items)
  end

  # The result of `f` for each element.
  def map(items :: [a], f :: (a -> b)) :: [b] do
    List.map(items, f)
  end

  def map(items :: Vector(a), f :: (a -> b)) :: [b] do
    List.map(Vector.to_list(items), f)
  end

  def map(items :: Set(a), f :: (a -> b)) :: [b] do
    List.map(Set.to_list(items), f)
  end

  def map(items :: Range, f :: (i64 -> b)) :: [b] do
    for item <- items do
      f(item)
    end
  end

  def map(items :: %{k => v}, f :: ({k, v} -> b)) :: [b] do
    List.map(Map.to_list(items), f)
  end

  # The elements that pass the test.
  def filter(items :: [a], test :: (a -> Bool)) :: [a] do
    List.filter(items, test)
  end

  def filter(items :: Vector(a), test :: (a -> Bool)) :: [a] do
    List.filter(Vector.to_list(items), test)
  end

  def filter(items :: Set(a), test :: (a -> Bool)) :: [a] do
    List.filter(Set.to_list(items), test)
  end

  def filter(items :: Range, test :: (i64 -> Bool)) :: [i64] do
    for item <- items, test(item) do
      item
    end
  end

  def filter(items :: %{k => v}, test :: ({k, v} -> Bool)) :: [{k, v}] do
    List.filter(Map.to_list(items), test)
  end

  # Calls `f` on each element.
  def each(items :: [a], f :: (a -> b)) :: Nil do
    List.each(items, f)
  end

  def each(items :: Vector(a), f :: (a -> b)) :: Nil do
    List.each(Vector.to_list(items), f)
  end

  def each(items :: Set(a), f :: (a -> b)) :: Nil do
    List.each(Set.to_list(items), f)
  end

  def each(items :: Range, f :: (i64 -> b)) :: Nil do
    for item <- items do
      _ = f(item)
    end
  end

  def each(items :: %{k => v}, f :: ({k, v} -> b)) :: Nil do
    List.each(Map.to_list(items), f)
  end

  # Folds from the first element to the last.
  def reduce(items :: [a], acc :: b, f :: (a, b -> b)) :: b do
    List.foldl(items, acc, f)
  end

  def reduce(items :: Vector(a), acc :: b, f :: (a, b -> b)) :: b do
    Vector.foldl(items, acc, f)
  end

  def reduce(items :: Set(a), acc :: b, f :: (a, b -> b)) :: b do
    List.foldl(Set.to_list(items), acc, f)
  end

  def reduce(items :: Range, acc :: b, f :: (i64, b -> b)) :: b do
    Range.reduce_while(items, acc, &{:cont, f(&1, &2)})
  end

  def reduce(items :: %{k => v}, acc :: b, f :: ({k, v}, b -> b)) :: b do
    List.foldl(Map.to_list(items), acc, f)
  end

  # The number of elements.
  def count(items :: [a]) :: i64 do
    length(items)
  end

  def count(items :: Vector(a)) :: i64 do
    Vector.size(items)
  end

  def count(items :: Set(a)) :: i64 do
    Set.size(items)
  end

  def count(items :: Range) :: i64 do
    Range.size(items)
  end

  def count(items :: %{k => v}) :: i64 do
    Map.size(items)
  end

  # How many elements pass the test.
  def count(items :: [a], test :: (a -> Bool)) :: i64 do
    List.count(items, test)
  end

  def count(items :: Vector(a), test :: (a -> Bool)) :: i64 do
    List.count(Vector.to_list(items), test)
  end

  def count(items :: Set(a), test :: (a -> Bool)) :: i64 do
    List.count(Set.to_list(items), test)
  end

  def count(items :: Range, test :: (i64 -> Bool)) :: i64 do
    List.count(Range.to_list(items), test)
  end

  def count(items :: %{k => v}, test :: ({k, v} -> Bool)) :: i64 do
    List.count(Map.to_list(items), test)
  end

  # Whether some element passes the test.
  def any?(items :: [a], test :: (a -> Bool)) :: Bool do
    List.any?(items, test)
  end

  def any?(items :: Vector(a), test :: (a -> Bool)) :: Bool do
    List.any?(Vector.to_list(items), test)
  end

  def any?(items :: Set(a), test :: (a -> Bool)) :: Bool do
    List.any?(Set.to_list(items), test)
  end

  def any?(items :: Range, test :: (i64 -> Bool)) :: Bool do
    find(items, test) != nil
  end

  def any?(items :: %{k => v}, test :: ({k, v} -> Bool)) :: Bool do
    List.any?(Map.to_list(items), test)
  end

  # Whether every element passes the test.
  def all?(items :: [a], test :: (a -> Bool)) :: Bool do
    List.all?(items, test)
  end

  def all?(items :: Vector(a), test :: (a -> Bool)) :: Bool do
    List.all?(Vector.to_list(items), test)
  end

  def all?(items :: Set(a), test :: (a -> Bool)) :: Bool do
    List.all?(Set.to_list(items), test)
  end

  def all?(items :: Range, test :: (i64 -> Bool)) :: Bool do
    not any?(items, &(not test(&1)))
  end

  def all?(items :: %{k => v}, test :: ({k, v} -> Bool)) :: Bool do
    List.all?(Map.to_list(items), test)
  end

  # The first element that passes the test, or `nil`.
  def find(items :: [a], test :: (a -> Bool)) :: a | nil do
    List.find(items, test)
  end

  def find(items :: Vector(a), test :: (a -> Bool)) :: a | nil do
    List.find(Vector.to_list(items), test)
  end

  def find(items :: Set(a), test :: (a -> Bool)) :: a | nil do
    List.find(Set.to_list(items), test)
  end

  def find(items :: Range, test :: (i64 -> Bool)) :: i64 | nil do
    Range.reduce_while(items, nil, fn item, _ ->
      if test(item) do
        {:halt, item}
      else
        {:cont, nil}
      end
    end)
  end

  def find(items :: %{k => v}, test :: ({k, v} -> Bool)) :: {k, v} | nil do
    List.find(Map.to_list(items), test)
  end

  # The elements in ascending order.
  def sort(items :: [a]) :: [a] do
    List.sort(items)
  end

  def sort(items :: Vector(a)) :: [a] do
    List.sort(Vector.to_list(items))
  end

  def sort(items :: Set(a)) :: [a] do
    List.sort(Set.to_list(items))
  end

  def sort(items :: Range) :: [i64] do
    List.sort(Range.to_list(items))
  end

  def sort(items :: %{k => v}) :: [{k, v}] do
    List.sort(Map.to_list(items))
  end

  # The elements in ascending order of their keys.
  def sort_by(items :: [a], key :: (a -> b)) :: [a] do
    List.sort_by(items, key)
  end

  def sort_by(items :: Vector(a), key :: (a -> b)) :: [a] do
    List.sort_by(Vector.to_list(items), key)
  end

  def sort_by(items :: Set(a), key :: (a -> b)) :: [a] do
    List.sort_by(Set.to_list(items), key)
  end

  def sort_by(items :: Range, key :: (i64 -> b)) :: [i64] do
    List.sort_by(Range.to_list(items), key)
  end

  def sort_by(items :: %{k => v}, key :: ({k, v} -> b)) :: [{k, v}] do
    List.sort_by(Map.to_list(items), key)
  end

  # The elements under their keys. Each group keeps its order.
  def group_by(items :: [a], key :: (a -> b)) :: %{b => [a]} do
    group(List.reverse(List.zip(List.map(items, key), items)), %{})
  end

  def group_by(items :: Vector(a), key :: (a -> b)) :: %{b => [a]} do
    group_by(Vector.to_list(items), key)
  end

  def group_by(items :: Set(a), key :: (a -> b)) :: %{b => [a]} do
    group_by(Set.to_list(items), key)
  end

  def group_by(items :: Range, key :: (i64 -> b)) :: %{b => [i64]} do
    group_by(Range.to_list(items), key)
  end

  def group_by(items :: %{k => v}, key :: ({k, v} -> b)) :: %{b => [{k, v}]} do
    group_by(Map.to_list(items), key)
  end

  # How often each element occurs.
  def frequencies(items :: [a]) :: %{a => i64} do
    tally(items, %{})
  end

  def frequencies(items :: Vector(a)) :: %{a => i64} do
    tally(Vector.to_list(items), %{})
  end

  def frequencies(items :: Set(a)) :: %{a => i64} do
    tally(Set.to_list(items), %{})
  end

  def frequencies(items :: Range) :: %{i64 => i64} do
    tally(Range.to_list(items), %{})
  end

  def frequencies(items :: %{k => v}) :: %{{k, v} => i64} do
    tally(Map.to_list(items), %{})
  end

  # Whether the value is one of the elements. A set or a range is not walked.
  def member?(items :: [a], value :: a) :: Bool do
    List.member?(items, value)
  end

  def member?(items :: Vector(a), value :: a) :: Bool do
    reduce_until_halted(items, false, fn item, _ ->
      if item == value do
        {:halt, true}
      else
        {:cont, false}
      end
    end)
  end

  def member?(items :: Set(a), value :: a) :: Bool do
    Set.member?(items, value)
  end

  def member?(items :: Range, value :: i64) :: Bool do
    Range.member?(items, value)
  end

  # The compiler calls this and `collect` for a `for`.
  defp reduce_until_halted([] :: [a], acc :: b, _step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    acc
  end

  defp reduce_until_halted([item | rest] :: [a], acc :: b, step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    case step(item, acc) do
      {:cont, next} ->
        reduce_until_halted(rest, next, step)
      {:halt, result} ->
        result
    end
  end

  defp reduce_until_halted(items :: Vector(a), acc :: b, step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    Range.reduce_while(0..(Vector.size(items) - 1), acc, &step(items[&1], &2))
  end

  defp reduce_until_halted(items :: Set(a), acc :: b, step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    reduce_until_halted(Set.to_list(items), acc, step)
  end

  defp reduce_until_halted(items :: %{k => v}, acc :: b, step :: ({k, v}, b -> {:cont, b} | {:halt, b})) :: b do
    reduce_until_halted(Map.to_list(items), acc, step)
  end

  defp reduce_until_halted(items :: Range, acc :: b, step :: (i64, b -> {:cont, b} | {:halt, b})) :: b do
    Range.reduce_while(items, acc, step)
  end

  defp collect([] :: [a], _f :: (a -> {:ok, b} | :skip)) :: [b] do
    []
  end

  defp collect([item | rest] :: [a], f :: (a -> {:ok, b} | :skip)) :: [b] do
    case f(item) do
      {:ok, result} ->
        [result | collect(rest, f)]
      :skip ->
        collect(rest, f)
    end
  end

  defp group([] :: [{b, a}], groups :: %{b => [a]}) :: %{b => [a]} do
    groups
  end

  defp group([{key, item} | rest] :: [{b, a}], groups :: %{b => [a]}) :: %{b => [a]} do
    others :: [a] = Map.get(groups, key, [])
    group(rest, Map.put(groups, key, [item | others]))
  end

  defp tally([] :: [a], counts :: %{a => i64}) :: %{a => i64} do
    counts
  end

  defp tally([item | rest] :: [a], counts :: %{a => i64}) :: %{a => i64} do
    tally(rest, Map.put(counts, item, Map.get(counts, item, 0) + 1))
  end
end
