# Linked lists.
defmodule List do
  # Folds from the first element to the last.
  #
  #     zap> List.foldl([1, 2, 3], 0, fn n, acc -> acc * 10 + n end)
  #     123
  def foldl([] :: [a], acc :: b, _f :: (a, b -> b)) :: b do
    acc
  end

  def foldl([first | rest] :: [a], acc :: b, f :: (a, b -> b)) :: b do
    foldl(rest, f(first, acc), f)
  end

  # Folds from the last element to the first.
  #
  #     zap> List.foldr([1, 2, 3], 0, fn n, acc -> acc * 10 + n end)
  #     321
  def foldr(list :: [a], acc :: b, f :: (a, b -> b)) :: b do
    foldl(reverse(list), acc, f)
  end

  # The elements in the opposite order.
  def reverse(list :: [a]) :: [a] do
    reverse_onto(list, [])
  end

  defp reverse_onto([] :: [a], done :: [a]) :: [a] do
    done
  end

  defp reverse_onto([first | rest] :: [a], done :: [a]) :: [a] do
    reverse_onto(rest, [first | done])
  end

  # A builder makes a list from its first element to its last, so that a fold need not reverse it. An empty builder
  # is `{[], 0}`, and only these two functions may look into one. The compiler calls them for a `for`.
  defp builder_push(builder :: {[a], usize}, element :: a) :: {[a], usize} do
    @builder_push(builder, element)
  end

  defp builder_finish(builder :: {[a], usize}) :: [a] do
    @builder_finish(builder)
  end

  # One list followed by another.
  def concat([] :: [a], right :: [a]) :: [a] do
    right
  end

  def concat([first | rest] :: [a], right :: [a]) :: [a] do
    [first | concat(rest, right)]
  end

  # The result of `f` for each element.
  #
  #     zap> List.map([1, 2, 3], &(&1 * 2))
  #     [2, 4, 6]
  def map([] :: [a], _f :: (a -> b)) :: [b] do
    []
  end

  def map([first | rest] :: [a], f :: (a -> b)) :: [b] do
    [f(first) | map(rest, f)]
  end

  # The elements that pass the test.
  #
  #     zap> List.filter([1, 2, 3, 4], &(&1 > 2))
  #     [3, 4]
  def filter([] :: [a], _test :: (a -> Bool)) :: [a] do
    []
  end

  def filter([first | rest] :: [a], test :: (a -> Bool)) :: [a] do
    if test(first) do
      [first | filter(rest, test)]
    else
      filter(rest, test)
    end
  end

  # The elements that fail the test.
  def reject(list :: [a], test :: (a -> Bool)) :: [a] do
    filter(list, &(not test(&1)))
  end

  # The lists that `f` gives, joined.
  def flat_map(list :: [a], f :: (a -> [b])) :: [b] do
    splice([], list, f)
  end

  defp splice([first | rest] :: [b], list :: [a], f :: (a -> [b])) :: [b] do
    [first | splice(rest, list, f)]
  end

  defp splice([] :: [b], [next | others] :: [a], f :: (a -> [b])) :: [b] do
    splice(f(next), others, f)
  end

  defp splice([] :: [b], [] :: [a], _f :: (a -> [b])) :: [b] do
    []
  end

  # Joins a list of lists.
  #
  #     zap> List.flatten([[1], [], [2, 3]])
  #     [1, 2, 3]
  def flatten(lists :: [[a]]) :: [a] do
    flat_map(lists, & &1)
  end

  # Calls `f` on each element, in order.
  def each([] :: [a], _f :: (a -> b)) :: Nil do
    nil
  end

  def each([first | rest] :: [a], f :: (a -> b)) :: Nil do
    f(first)
    each(rest, f)
  end

  # The elements in ascending order. Equal ones keep their order.
  def sort(list :: [a]) :: [a] do
    @list_sort(list)
  end

  # The elements in the order of a test, which says whether its first argument may come before its second. If it
  # passes equal ones, they keep their order.
  #
  #     zap> List.sort([2, 3, 1], &(&1 >= &2))
  #     [3, 2, 1]
  def sort(list :: [a], in_order :: (a, a -> Bool)) :: [a] do
    sort_front(list, length(list), &(not in_order(&1, &2))).0
  end

  # The elements in ascending order of their keys. Each key is computed once, and equal ones keep their order.
  #
  #     zap> List.sort_by(["pear", "fig", "plum"], String.length)
  #     ["fig", "pear", "plum"]
  def sort_by(list :: [a], key :: (a -> b)) :: [a] do
    def keyed(element :: a) :: {b, a} do
      {key(element), element}
    end
    def is_after({left, _} :: {b, a}, {right, _} :: {b, a}) :: Bool do
      compare(left, right) == :gt
    end
    size = length(list)
    {sorted, _} = sort_front(map(list, keyed), size, is_after)
    seconds(sorted)
  end

  # The first `size` elements sorted, and the others.
  defp sort_front(list :: [a], size :: i64, is_after :: (a, a -> Bool)) :: {[a], [a]} do
    case list do
      [] ->
        {[], []}
      [only | rest] if size == 1 ->
        {[only], rest}
      _ ->
        {left, later} = sort_front(list, size / 2, is_after)
        {right, rest} = sort_front(later, size - size / 2, is_after)
        {merge(left, right, is_after), rest}
    end
  end

  defp merge([x | xs] :: [a], [y | ys] :: [a], is_after :: (a, a -> Bool)) :: [a] do
    if is_after(x, y) do
      [y | merge([x | xs], ys, is_after)]
    else
      [x | merge(xs, [y | ys], is_after)]
    end
  end

  defp merge([] :: [a], right :: [a], _is_after :: (a, a -> Bool)) :: [a] do
    right
  end

  defp merge(left :: [a], [] :: [a], _is_after :: (a, a -> Bool)) :: [a] do
    left
  end

  # Pairs of elements, as many as the shorter list has.
  #
  #     zap> List.zip([1, 2, 3], ["a", "b"])
  #     [{1, "a"}, {2, "b"}]
  def zip([x | xs] :: [a], [y | ys] :: [b]) :: [{a, b}] do
    [{x, y} | zip(xs, ys)]
  end

  def zip(_ :: [a], _ :: [b]) :: [{a, b}] do
    []
  end

  # The first parts of the pairs, and the second parts.
  def unzip(pairs :: [{a, b}]) :: {[a], [b]} do
    {map(pairs, & &1.0), seconds(pairs)}
  end

  defp seconds([] :: [{a, b}]) :: [b] do
    []
  end

  defp seconds([{_, part} | rest] :: [{a, b}]) :: [b] do
    [part | seconds(rest)]
  end

  # Each element with its index, counted from 0.
  #
  #     zap> List.with_index(["a", "b"])
  #     [{"a", 0}, {"b", 1}]
  def with_index(list :: [a]) :: [{a, i64}] do
    numbered(list, 0)
  end

  defp numbered([] :: [a], _index :: i64) :: [{a, i64}] do
    []
  end

  defp numbered([first | rest] :: [a], index :: i64) :: [{a, i64}] do
    [{first, index} | numbered(rest, index + 1)]
  end

  # The first `count` elements, or all if there are fewer.
  #
  #     zap> List.take([1, 2, 3], 2)
  #     [1, 2]
  def take([first | rest] :: [a], count :: i64) :: [a] if count > 0 do
    [first | take(rest, count - 1)]
  end

  def take(_ :: [a], _ :: i64) :: [a] do
    []
  end

  # What follows the first `count` elements.
  def drop([_ | rest] :: [a], count :: i64) :: [a] if count > 0 do
    drop(rest, count - 1)
  end

  def drop(list :: [a], _ :: i64) :: [a] do
    list
  end

  # The elements before the first that fails the test.
  def take_while([] :: [a], _test :: (a -> Bool)) :: [a] do
    []
  end

  def take_while([first | rest] :: [a], test :: (a -> Bool)) :: [a] do
    if test(first) do
      [first | take_while(rest, test)]
    else
      []
    end
  end

  # The list from the first element that fails the test.
  def drop_while([] :: [a], _test :: (a -> Bool)) :: [a] do
    []
  end

  def drop_while([first | rest] :: [a], test :: (a -> Bool)) :: [a] do
    if test(first) do
      drop_while(rest, test)
    else
      [first | rest]
    end
  end

  # The first occurrence of each element.
  #
  #     zap> List.uniq([2, 1, 2, 3, 1])
  #     [2, 1, 3]
  def uniq(list :: [a]) :: [a] do
    unseen(list, Set.new())
  end

  defp unseen([] :: [a], _seen :: Set(a)) :: [a] do
    []
  end

  defp unseen([first | rest] :: [a], seen :: Set(a)) :: [a] do
    if Set.member?(seen, first) do
      unseen(rest, seen)
    else
      [first | unseen(rest, Set.put(seen, first))]
    end
  end

  # Whether some element equals the value.
  def member?([] :: [a], _value :: a) :: Bool do
    false
  end

  def member?([first | rest] :: [a], value :: a) :: Bool do
    first == value or member?(rest, value)
  end

  # Whether some element passes the test.
  def any?([] :: [a], _test :: (a -> Bool)) :: Bool do
    false
  end

  def any?([first | rest] :: [a], test :: (a -> Bool)) :: Bool do
    test(first) or any?(rest, test)
  end

  # Whether every element passes the test.
  def all?([] :: [a], _test :: (a -> Bool)) :: Bool do
    true
  end

  def all?([first | rest] :: [a], test :: (a -> Bool)) :: Bool do
    test(first) and all?(rest, test)
  end

  # Whether there are no elements.
  def empty?([] :: [a]) :: Bool do
    true
  end

  def empty?(_ :: [a]) :: Bool do
    false
  end

  # How many elements pass the test.
  def count(list :: [a], test :: (a -> Bool)) :: i64 do
    count_from(list, test, 0)
  end

  defp count_from([] :: [a], _test :: (a -> Bool), found :: i64) :: i64 do
    found
  end

  defp count_from([first | rest] :: [a], test :: (a -> Bool), found :: i64) :: i64 do
    if test(first) do
      count_from(rest, test, found + 1)
    else
      count_from(rest, test, found)
    end
  end

  # The total of the numbers, added from first to last.
  def sum(list :: [i64]) :: i64 do
    add_up(list, 0)
  end

  def sum(list :: [f64]) :: f64 do
    add_up(list, 0.0)
  end

  def sum(_ :: [Never]) :: i64 do
    0
  end

  defp add_up([] :: [i64], total :: i64) :: i64 do
    total
  end

  defp add_up([first | rest] :: [i64], total :: i64) :: i64 do
    add_up(rest, total + first)
  end

  defp add_up([] :: [f64], total :: f64) :: f64 do
    total
  end

  defp add_up([first | rest] :: [f64], total :: f64) :: f64 do
    add_up(rest, total + first)
  end

  # The first element, or `nil`.
  def first([] :: [a]) :: a | nil do
    nil
  end

  def first([element | _] :: [a]) :: a | nil do
    element
  end

  # The last element, or `nil`.
  def last([] :: [a]) :: a | nil do
    nil
  end

  def last([element] :: [a]) :: a | nil do
    element
  end

  def last([_ | rest] :: [a]) :: a | nil do
    last(rest)
  end

  # The element at an index, or `nil`.
  #
  #     zap> List.at([10, 20], 1)
  #     20
  #     zap> List.at([10, 20], -1)
  #     nil
  def at(list :: [a], index :: i64) :: a | nil do
    if index < 0 do
      nil
    else
      first(drop(list, index))
    end
  end

  # The first element that passes the test, or `nil`.
  def find([] :: [a], _test :: (a -> Bool)) :: a | nil do
    nil
  end

  def find([element | rest] :: [a], test :: (a -> Bool)) :: a | nil do
    if test(element) do
      element
    else
      find(rest, test)
    end
  end

  # The integers from `low` to `high`, both included.
  #
  #     zap> List.range(3, 6)
  #     [3, 4, 5, 6]
  def range(low :: i64, high :: i64) :: [i64] do
    cond do
      low < high ->
        [low | range(low + 1, high)]
      low == high ->
        [low]
      true ->
        []
    end
  end

  # A list that holds the value `count` times.
  def duplicate(value :: a, count :: i64) :: [a] do
    if count > 0 do
      [value | duplicate(value, count - 1)]
    else
      []
    end
  end
end
