# Functions for anything that is `Enumerable`. A map's elements are pairs, and sequences come back as lists.
defmodule Enum do
  # The elements, in order.
  def to_list(items :: c) :: [e] where c: Enumerable(e) do
    List.reverse(reduce(items, [], &[&1 | &2]))
  end

  def to_list(items :: [a]) :: [a] do
    items
  end

  def to_list(items :: Vector(a)) :: [a] do
    Vector.to_list(items)
  end

  def to_list(items :: Set(a)) :: [a] do
    Set.to_list(items)
  end

  def to_list(items :: %{k => v}) :: [{k, v}] do
    Map.to_list(items)
  end

  # The result of `f` for each element.
  def map(items :: c, f :: (e -> b)) :: [b] where c: Enumerable(e) do
    for item <- items do
      f(item)
    end
  end

  def map(items :: [a], f :: (a -> b)) :: [b] do
    List.map(items, f)
  end

  def map(items :: Range, f :: (i64 -> b)) :: [b] do
    for item <- items do
      f(item)
    end
  end

  # The elements that pass the test.
  def filter(items :: c, test :: (e -> Bool)) :: [e] where c: Enumerable(e) do
    for item <- items, test(item) do
      item
    end
  end

  def filter(items :: [a], test :: (a -> Bool)) :: [a] do
    List.filter(items, test)
  end

  # Calls `f` on each element.
  def each(items :: c, f :: (e -> b)) :: Nil where c: Enumerable(e) do
    for item <- items do
      _ = f(item)
    end
  end

  # Folds from the first element to the last.
  def reduce(items :: c, acc :: b, f :: (e, b -> b)) :: b where c: Enumerable(e) do
    Enumerable.reduce_while(items, acc, &{:cont, f(&1, &2)})
  end

  def reduce(items :: [a], acc :: b, f :: (a, b -> b)) :: b do
    List.foldl(items, acc, f)
  end

  def reduce(items :: Vector(a), acc :: b, f :: (a, b -> b)) :: b do
    Vector.foldl(items, acc, f)
  end

  # The number of elements. A vector, a set, a map or a range is not walked.
  def count(items :: c) :: i64 where c: Enumerable(e) do
    reduce(items, 0, fn _, count -> count + 1 end)
  end

  def count(items :: Vector(a)) :: i64 do
    Vector.size(items)
  end

  def count(items :: Set(a)) :: i64 do
    Set.size(items)
  end

  def count(items :: %{k => v}) :: i64 do
    Map.size(items)
  end

  def count(items :: Range) :: i64 do
    Range.size(items)
  end

  # How many elements pass the test.
  def count(items :: c, test :: (e -> Bool)) :: i64 where c: Enumerable(e) do
    reduce(items, 0, fn item, count ->
      if test(item) do
        count + 1
      else
        count
      end
    end)
  end

  # Whether some element passes the test. It stops at the first that does.
  def any?(items :: c, test :: (e -> Bool)) :: Bool where c: Enumerable(e) do
    Enumerable.reduce_while(items, false, fn item, _ ->
      if test(item) do
        {:halt, true}
      else
        {:cont, false}
      end
    end)
  end

  # Whether every element passes the test. It stops at the first that does not.
  def all?(items :: c, test :: (e -> Bool)) :: Bool where c: Enumerable(e) do
    not any?(items, &(not test(&1)))
  end

  # The first element that passes the test, or `nil`.
  def find(items :: c, test :: (e -> Bool)) :: e | nil where c: Enumerable(e) do
    Enumerable.reduce_while(items, nil, fn item, _ ->
      if test(item) do
        {:halt, item}
      else
        {:cont, nil}
      end
    end)
  end

  # Whether the value is one of the elements. A set or a range is not walked.
  def member?(items :: c, value :: e) :: Bool where c: Enumerable(e) do
    any?(items, &(&1 == value))
  end

  def member?(items :: [a], value :: a) :: Bool do
    List.member?(items, value)
  end

  def member?(items :: Set(a), value :: a) :: Bool do
    Set.member?(items, value)
  end

  def member?(items :: Range, value :: i64) :: Bool do
    Range.member?(items, value)
  end

  # The elements in ascending order.
  def sort(items :: c) :: [e] where c: Enumerable(e) do
    List.sort(to_list(items))
  end

  # The elements in ascending order of their keys.
  def sort_by(items :: c, key :: (e -> b)) :: [e] where c: Enumerable(e) do
    List.sort_by(to_list(items), key)
  end

  # The elements under their keys. Each group keeps its order.
  def group_by(items :: c, key :: (e -> b)) :: %{b => [e]} where c: Enumerable(e) do
    last_first = reduce(items, [], &[{key(&1), &1} | &2])

    List.foldl(last_first, %{}, fn {name, item}, groups ->
      Map.put(groups, name, [item | Map.get(groups, name, [])])
    end)
  end

  # How often each element occurs.
  def frequencies(items :: c) :: %{e => i64} where c: Enumerable(e) do
    reduce(items, %{}, &Map.put(&2, &1, Map.get(&2, &1, 0) + 1))
  end

  # The compiler calls this for a `for` with one generator.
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
end
