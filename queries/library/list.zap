# Linked lists.
defmodule List do
  # Folds from the first element to the last.
  def foldl([] :: [a], acc :: b, _f :: (a, b -> b)) :: b do
    acc
  end

  def foldl([first | rest] :: [a], acc :: b, f :: (a, b -> b)) :: b do
    foldl(rest, f(first, acc), f)
  end

  # Folds from the last element to the first.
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

  # One list followed by another.
  def concat(left :: [a], right :: [a]) :: [a] do
    reverse_onto(reverse(left), right)
  end

  # The result of `f` for each element.
  def map(list :: [a], f :: (a -> b)) :: [b] do
    map_onto(list, f, [])
  end

  defp map_onto([] :: [a], _f :: (a -> b), done :: [b]) :: [b] do
    reverse(done)
  end

  defp map_onto([first | rest] :: [a], f :: (a -> b), done :: [b]) :: [b] do
    map_onto(rest, f, [f(first) | done])
  end

  # The elements that pass the test.
  def filter(list :: [a], test :: (a -> Bool)) :: [a] do
    select(list, test, true, [])
  end

  # The elements that fail the test.
  def reject(list :: [a], test :: (a -> Bool)) :: [a] do
    select(list, test, false, [])
  end

  defp select([] :: [a], _test :: (a -> Bool), _wanted :: Bool, done :: [a]) :: [a] do
    reverse(done)
  end

  defp select([first | rest] :: [a], test :: (a -> Bool), wanted :: Bool, done :: [a]) :: [a] do
    if test(first) == wanted do
      select(rest, test, wanted, [first | done])
    else
      select(rest, test, wanted, done)
    end
  end

  # The lists that `f` gives, joined.
  def flat_map(list :: [a], f :: (a -> [b])) :: [b] do
    flatten(map(list, f))
  end

  # Joins a list of lists.
  def flatten(lists :: [[a]]) :: [a] do
    flatten_onto(lists, [])
  end

  defp flatten_onto([] :: [[a]], done :: [a]) :: [a] do
    reverse(done)
  end

  defp flatten_onto([first | rest] :: [[a]], done :: [a]) :: [a] do
    flatten_onto(rest, reverse_onto(first, done))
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
    def is_after(left :: a, right :: a) :: Bool do
      compare(left, right) == :gt
    end
    merge_sort(list, length(list), is_after)
  end

  # The elements in ascending order of their keys. Each key is computed once, and equal ones keep their order.
  def sort_by(list :: [a], key :: (a -> b)) :: [a] do
    def is_after({left, _} :: {b, a}, {right, _} :: {b, a}) :: Bool do
      compare(left, right) == :gt
    end
    {_, sorted} = unzip(merge_sort(zip(map(list, key), list), length(list), is_after))
    sorted
  end

  # Sorts the first `size` elements.
  defp merge_sort(list :: [a], size :: i64, is_after :: (a, a -> Bool)) :: [a] do
    half = size / 2
    if size < 2 do
      take(list, size)
    else
      merge(merge_sort(list, half, is_after), merge_sort(drop(list, half), size - half, is_after), is_after, [])
    end
  end

  defp merge([x | xs] :: [a], [y | ys] :: [a], is_after :: (a, a -> Bool), done :: [a]) :: [a] do
    if is_after(x, y) do
      merge([x | xs], ys, is_after, [y | done])
    else
      merge(xs, [y | ys], is_after, [x | done])
    end
  end

  defp merge([] :: [a], right :: [a], _is_after :: (a, a -> Bool), done :: [a]) :: [a] do
    reverse_onto(done, right)
  end

  defp merge(left :: [a], [] :: [a], _is_after :: (a, a -> Bool), done :: [a]) :: [a] do
    reverse_onto(done, left)
  end

  # Pairs of elements, as many as the shorter list has.
  def zip(left :: [a], right :: [b]) :: [{a, b}] do
    zip_onto(left, right, [])
  end

  defp zip_onto([x | xs] :: [a], [y | ys] :: [b], done :: [{a, b}]) :: [{a, b}] do
    zip_onto(xs, ys, [{x, y} | done])
  end

  defp zip_onto(_ :: [a], _ :: [b], done :: [{a, b}]) :: [{a, b}] do
    reverse(done)
  end

  # The first parts of the pairs, and the second parts.
  def unzip(pairs :: [{a, b}]) :: {[a], [b]} do
    unzip_onto(reverse(pairs), [], [])
  end

  defp unzip_onto([] :: [{a, b}], left :: [a], right :: [b]) :: {[a], [b]} do
    {left, right}
  end

  defp unzip_onto([{x, y} | rest] :: [{a, b}], left :: [a], right :: [b]) :: {[a], [b]} do
    unzip_onto(rest, [x | left], [y | right])
  end

  # Each element with its index, counted from 0.
  def with_index(list :: [a]) :: [{a, i64}] do
    zip(list, range(0, length(list) - 1))
  end

  # The first `count` elements, or all if there are fewer.
  def take(list :: [a], count :: i64) :: [a] do
    take_onto(list, count, [])
  end

  defp take_onto([first | rest] :: [a], count :: i64, done :: [a]) :: [a] if count > 0 do
    take_onto(rest, count - 1, [first | done])
  end

  defp take_onto(_ :: [a], _ :: i64, done :: [a]) :: [a] do
    reverse(done)
  end

  # What follows the first `count` elements.
  def drop([_ | rest] :: [a], count :: i64) :: [a] if count > 0 do
    drop(rest, count - 1)
  end

  def drop(list :: [a], _ :: i64) :: [a] do
    list
  end

  # The elements before the first that fails the test.
  def take_while(list :: [a], test :: (a -> Bool)) :: [a] do
    take_while_onto(list, test, [])
  end

  defp take_while_onto([] :: [a], _test :: (a -> Bool), done :: [a]) :: [a] do
    reverse(done)
  end

  defp take_while_onto([first | rest] :: [a], test :: (a -> Bool), done :: [a]) :: [a] do
    if test(first) do
      take_while_onto(rest, test, [first | done])
    else
      reverse(done)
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
  def uniq(list :: [a]) :: [a] do
    uniq_onto(list, Set.new(), [])
  end

  defp uniq_onto([] :: [a], _seen :: Set(a), done :: [a]) :: [a] do
    reverse(done)
  end

  defp uniq_onto([first | rest] :: [a], seen :: Set(a), done :: [a]) :: [a] do
    if Set.member?(seen, first) do
      uniq_onto(rest, seen, done)
    else
      uniq_onto(rest, Set.put(seen, first), [first | done])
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
    length(filter(list, test))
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
  def range(low :: i64, high :: i64) :: [i64] do
    if high < low do
      []
    else
      range_onto(low, high, [])
    end
  end

  defp range_onto(low :: i64, high :: i64, done :: [i64]) :: [i64] do
    if high == low do
      [low | done]
    else
      range_onto(low, high - 1, [high | done])
    end
  end

  # A list that holds the value `count` times.
  def duplicate(value :: a, count :: i64) :: [a] do
    duplicate_onto(value, count, [])
  end

  defp duplicate_onto(value :: a, count :: i64, done :: [a]) :: [a] do
    if count > 0 do
      duplicate_onto(value, count - 1, [value | done])
    else
      done
    end
  end
end
