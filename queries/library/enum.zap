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
  #
  #     zap> Enum.map(1..3, &(&1 * &1))
  #     [1, 4, 9]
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
  #
  #     zap> Enum.filter(1..6, &(&1 rem 2 == 0))
  #     [2, 4, 6]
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
  #
  #     zap> Enum.reduce(1..5, 1, &(&1 * &2))
  #     120
  def reduce(items :: c, acc :: b, f :: (e, b -> b)) :: b where c: Enumerable(e) do
    Enumerable.reduce_while(items, acc, &{:cont, f(&1, &2)})
  end

  def reduce(items :: [a], acc :: b, f :: (a, b -> b)) :: b do
    List.foldl(items, acc, f)
  end

  def reduce(items :: Vector(a), acc :: b, f :: (a, b -> b)) :: b do
    Vector.foldl(items, acc, f)
  end

  def reduce(items :: Range, acc :: b, f :: (i64, b -> b)) :: b do
    if items.step == 1 and items.first <= items.last do
      count_up(items.first, items.last, acc, f)
    else
      Enumerable.reduce_while(items, acc, &{:cont, f(&1, &2)})
    end
  end

  defp count_up(at :: i64, last :: i64, acc :: b, f :: (i64, b -> b)) :: b do
    next = f(at, acc)

    if at < last do
      count_up(at + 1, last, next, f)
    else
      next
    end
  end

  # Folds with the first element as the accumulator. It is `nil` if there is none.
  #
  #     zap> Enum.reduce(["a", "b", "c"], &(&1 <> &2))
  #     "cba"
  def reduce(items :: c, f :: (e, e -> e)) :: e | nil where c: Enumerable(e) do
    case to_list(items) do
      [] ->
        nil
      [first | rest] ->
        List.foldl(rest, first, f)
    end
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
  #
  #     zap> Enum.find([3, 8, 12], &(&1 > 5))
  #     8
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
  #
  #     zap> Enum.group_by(["fig", "pear", "yam"], String.length)
  #     %{3 => ["fig", "yam"], 4 => ["pear"]}
  def group_by(items :: c, key :: (e -> b)) :: %{b => [e]} where c: Enumerable(e) do
    last_first = reduce(items, [], &[{key(&1), &1} | &2])

    List.foldl(last_first, %{}, fn {name, item}, groups ->
      Map.put(groups, name, [item | Map.get(groups, name, [])])
    end)
  end

  # What `value` makes of the elements, under their keys.
  #
  #     zap> Enum.group_by([{:a, 1}, {:b, 2}, {:a, 3}], & &1.0, & &1.1)
  #     %{:a => [1, 3], :b => [2]}
  def group_by(items :: c, key :: (e -> b), value :: (e -> v)) :: %{b => [v]} where c: Enumerable(e) do
    items |> map(&{key(&1), value(&1)}) |> group_by(& &1.0) |> Map.map_values(&List.unzip(&1).1)
  end

  # How often each element occurs.
  #
  #     zap> Enum.frequencies(["b", "a", "b"])
  #     %{"a" => 1, "b" => 2}
  def frequencies(items :: c) :: %{e => i64} where c: Enumerable(e) do
    reduce(items, %{}, &Map.put(&2, &1, Map.get(&2, &1, 0) + 1))
  end

  # How often each key occurs.
  def frequencies_by(items :: c, key :: (e -> b)) :: %{b => i64} where c: Enumerable(e) do
    reduce(items, %{}, fn item, counts -> Map.update(counts, key(item), 1, &(&1 + 1)) end)
  end

  # Folds from the first element, until `step` halts.
  #
  #     zap> Enum.reduce_while(1..9, 0, fn n, sum -> {:halt, sum + n} end)
  #     1
  def reduce_while(items :: c, acc :: b, step :: (e, b -> {:cont, b} | {:halt, b})) :: b where c: Enumerable(e) do
    Enumerable.reduce_while(items, acc, step)
  end

  # The results of `f`, which also hands on an accumulator, and the last accumulator.
  def map_reduce(items :: c, acc :: s, f :: (e, s -> {b, s})) :: {[b], s} where c: Enumerable(e) do
    none :: [b] = []

    {last_first, last} = reduce(items, {none, acc}, fn item, {done, state} ->
      {result, next} = f(item, state)
      {[result | done], next}
    end)

    {List.reverse(last_first), last}
  end

  # Each accumulator of a fold, after the first.
  #
  #     zap> Enum.scan(1..4, 0, &(&1 + &2))
  #     [1, 3, 6, 10]
  def scan(items :: c, acc :: b, f :: (e, b -> b)) :: [b] where c: Enumerable(e) do
    to_list(Stream.scan(items, acc, f))
  end

  # The elements that fail the test.
  def reject(items :: c, test :: (e -> Bool)) :: [e] where c: Enumerable(e) do
    filter(items, &(not test(&1)))
  end

  # The elements of each result of `f`.
  #
  #     zap> Enum.flat_map([1, 3], &[&1, -&1])
  #     [1, -1, 3, -3]
  def flat_map(items :: c, f :: (e -> d)) :: [b] where c: Enumerable(e), d: Enumerable(b) do
    for item <- items, result <- f(item) do
      result
    end
  end

  # The elements of one sequence, and then those of another.
  def concat(first :: c, second :: d) :: [e] where c: Enumerable(e), d: Enumerable(e) do
    to_list(first) ++ to_list(second)
  end

  # The elements of each sequence.
  def concat(sequences :: c) :: [e] where c: Enumerable(d), d: Enumerable(e) do
    flat_map(sequences, & &1)
  end

  # The results of `f` that are not `nil`.
  #
  #     zap> Enum.filter_map([[1, 2], [], [3]], List.first)
  #     [1, 3]
  def filter_map(items :: c, f :: (e -> b | nil)) :: [b] where c: Enumerable(e) do
    none :: [b] = []

    last_first = reduce(items, none, fn item, done ->
      case f(item) do
        nil ->
          done
        result ->
          [result | done]
      end
    end)

    List.reverse(last_first)
  end

  # The first `count` elements, or none if that is negative. It asks for no element after them.
  def take(items :: c, count :: i64) :: [e] where c: Enumerable(e) do
    none :: [e] = []

    if count > 0 do
      {last_first, _} = reduce_while(items, {none, count}, fn item, {done, left} ->
        if left > 1 do
          {:cont, {[item | done], left - 1}}
        else
          {:halt, {[item | done], 0}}
        end
      end)

      List.reverse(last_first)
    else
      none
    end
  end

  # All but the first `count` elements.
  def drop(items :: c, count :: i64) :: [e] where c: Enumerable(e) do
    List.drop(to_list(items), count)
  end

  def drop(items :: [a], count :: i64) :: [a] do
    List.drop(items, count)
  end

  # The first `count` elements, and the rest.
  def split(items :: c, count :: i64) :: {[e], [e]} where c: Enumerable(e) do
    split(to_list(items), count)
  end

  def split(items :: [a], count :: i64) :: {[a], [a]} do
    {List.take(items, count), List.drop(items, count)}
  end

  # Up to `count` elements from the index `start`.
  def slice(items :: c, start :: i64, count :: i64) :: [e] where c: Enumerable(e) do
    take(Stream.drop(items, start), count)
  end

  # The elements up to the first that fails the test, where it stops.
  def take_while(items :: c, test :: (e -> Bool)) :: [e] where c: Enumerable(e) do
    none :: [e] = []

    last_first = reduce_while(items, none, fn item, done ->
      if test(item) do
        {:cont, [item | done]}
      else
        {:halt, done}
      end
    end)

    List.reverse(last_first)
  end

  # The elements from the first that fails the test.
  def drop_while(items :: c, test :: (e -> Bool)) :: [e] where c: Enumerable(e) do
    List.drop_while(to_list(items), test)
  end

  def drop_while(items :: [a], test :: (a -> Bool)) :: [a] do
    List.drop_while(items, test)
  end

  # What `take_while` gives, and what `drop_while` gives. The rest of a list is not copied.
  #
  #     zap> Enum.split_while([1, 2, 5, 1], &(&1 < 3))
  #     {[1, 2], [5, 1]}
  #     zap> Enum.split_while(1..3, &(&1 < 2))
  #     {[1], [2, 3]}
  def split_while(items :: c, test :: (e -> Bool)) :: {[e], [e]} where c: Enumerable(e) do
    split_while(to_list(items), test)
  end

  def split_while(items :: [a], test :: (a -> Bool)) :: {[a], [a]} do
    front = List.take_while(items, test)
    {front, List.drop(items, length(front))}
  end

  # Each element with its index, from `first`.
  #
  #     zap> Enum.with_index(["a", "b"], 1)
  #     [{"a", 1}, {"b", 2}]
  def with_index(items :: c, first :: i64 \\ 0) :: [{e, i64}] where c: Enumerable(e) do
    map_reduce(items, first, fn item, index -> {{item, index}, index + 1} end).0
  end

  # Pairs of elements, as many as the shorter sequence has.
  #
  # One of the two is walked to its end: a list if there is one, never a range, and otherwise the first.
  def zip(left :: c, right :: d) :: [{a, b}] where c: Enumerable(a), d: Enumerable(b) do
    pair_with(right, to_list(left), &{&2, &1})
  end

  def zip(left :: c, right :: [b]) :: [{a, b}] where c: Enumerable(a) do
    pair_with(left, right, &{&1, &2})
  end

  def zip(left :: c, right :: Range) :: [{a, i64}] where c: Enumerable(a) do
    pair_with_range(left, right, &{&1, &2})
  end

  def zip(left :: Range, right :: d) :: [{i64, b}] where d: Enumerable(b) do
    pair_with_range(right, left, &{&2, &1})
  end

  def zip(left :: Range, right :: [b]) :: [{i64, b}] do
    pair_with(left, right, &{&1, &2})
  end

  def zip(left :: Range, right :: Range) :: [{i64, i64}] do
    pair_with_range(left, right, &{&1, &2})
  end

  defp pair_with(items :: c, others :: [b], pair :: (e, b -> p)) :: [p] where c: Enumerable(e) do
    for {item, other} <- List.zip(take(items, length(others)), others) do
      pair(item, other)
    end
  end

  defp pair_with_range(items :: c, range :: Range, pair :: (e, i64 -> p)) :: [p] where c: Enumerable(e) do
    # The size of a range that is meant to be endless may not fit `i64`.
    is_endless = i64_to_f64(range.last) / i64_to_f64(range.step) - i64_to_f64(range.first) / i64_to_f64(range.step) >
      1.0e18

    taken = if is_endless do
      to_list(items)
    else
      take(items, Range.size(range))
    end

    pair_with(range, taken, &pair(&2, &1))
  end

  # The first parts of the pairs, and their second parts.
  def unzip(pairs :: c) :: {[a], [b]} where c: Enumerable({a, b}) do
    List.unzip(to_list(pairs))
  end

  # The elements, last first.
  def reverse(items :: c) :: [e] where c: Enumerable(e) do
    reduce(items, [], &[&1 | &2])
  end

  # The first of each set of equal elements.
  def uniq(items :: c) :: [e] where c: Enumerable(e) do
    uniq_by(items, & &1)
  end

  # The first element with each key.
  def uniq_by(items :: c, key :: (e -> b)) :: [e] where c: Enumerable(e) do
    start :: {[e], Set(b)} = {[], Set.new()}

    {last_first, _} = reduce(items, start, fn item, {done, seen} ->
      name = key(item)

      if Set.member?(seen, name) do
        {done, seen}
      else
        {[item | done], Set.put(seen, name)}
      end
    end)

    List.reverse(last_first)
  end

  # The elements, without those that equal the one before.
  #
  #     zap> Enum.dedup([1, 1, 2, 1])
  #     [1, 2, 1]
  def dedup(items :: c) :: [e] where c: Enumerable(e) do
    List.map(chunk_by(items, & &1), hd)
  end

  # Whether there is no element. It asks for one at most.
  def empty?(items :: c) :: Bool where c: Enumerable(e) do
    not any?(items, fn _ -> true end)
  end

  # The elements that pass the test, and those that fail it.
  #
  #     zap> Enum.split_with(1..5, &(&1 > 3))
  #     {[4, 5], [1, 2, 3]}
  def split_with(items :: c, test :: (e -> Bool)) :: {[e], [e]} where c: Enumerable(e) do
    start :: {[e], [e]} = {[], []}

    {passed, failed} = reduce(items, start, fn item, {yes, no} ->
      if test(item) do
        {[item | yes], no}
      else
        {yes, [item | no]}
      end
    end)

    {List.reverse(passed), List.reverse(failed)}
  end

  # Lists of `count` elements, of which the last may be shorter. Panics unless `count` is positive.
  #
  #     zap> Enum.chunk_every(1..5, 2)
  #     [[1, 2], [3, 4], [5]]
  def chunk_every(items :: c, count :: i64) :: [[e]] where c: Enumerable(e) do
    to_list(Stream.chunk_every(items, count))
  end

  # Lists of `count` elements that start `step` apart. They end with the first shorter one, which `:discard` drops.
  # Panics unless both numbers are positive.
  #
  #     zap> Enum.chunk_every(1..4, 3, 1)
  #     [[1, 2, 3], [2, 3, 4], [3, 4]]
  #     zap> Enum.chunk_every(1..3, 2, 1, :discard)
  #     [[1, 2], [2, 3]]
  def chunk_every(items :: c, count :: i64, step :: i64, leftover :: :keep | :discard \\ :keep) :: [[e]]
      where c: Enumerable(e) do
    if min(count, step) < 1 do
      panic("the size of a chunk and its step must be positive")
    end

    windows(to_list(items), count, step, leftover)
  end

  defp windows(list :: [a], count :: i64, step :: i64, leftover :: :keep | :discard) :: [[a]] do
    case List.take(list, count) do
      full if length(full) == count ->
        [full | windows(List.drop(list, step), count, step, leftover)]
      [_ | _] = short if leftover == :keep ->
        [short]
      _ ->
        []
    end
  end

  # The runs of neighbours with equal keys.
  #
  #     zap> Enum.chunk_by([1, 3, 4, 7], &(&1 rem 2))
  #     [[1, 3], [4], [7]]
  def chunk_by(items :: c, key :: (e -> b)) :: [[e]] where c: Enumerable(e) do
    none :: [{b, [e]}] = []

    runs = reduce(items, none, fn item, before ->
      name = key(item)

      case before do
        [{last, run} | rest] if last == name ->
          [{name, [item | run]} | rest]
        _ ->
          [{name, [item]} | before]
      end
    end)

    List.foldl(runs, [], &[List.reverse(&1.1) | &2])
  end

  # The elements, with the separator between each two.
  def intersperse(items :: c, separator :: s) :: [e | s] where c: Enumerable(e) do
    none :: [e | s] = []
    List.drop(List.foldl(reverse(items), none, &[separator, &1 | &2]), 1)
  end

  # The elements as text, with the separator between each two.
  #
  #     zap> Enum.join(1..3, ", ")
  #     "1, 2, 3"
  def join(items :: c, separator :: String \\ "") :: String where c: Enumerable(e), e: ToString do
    map_join(items, separator, & &1)
  end

  # The results of `f` as text, with the separator between each two.
  def map_join(items :: c, separator :: String, f :: (e -> b)) :: String where c: Enumerable(e), b: ToString do
    String.join(map(items, &ToString.to_string(f(&1))), separator)
  end

  # The element at an index, or `nil`, as for a negative one. A vector is not walked.
  def at(items :: c, index :: i64) :: e | nil where c: Enumerable(e) do
    start :: {i64, e | nil} = {index, nil}

    {_, found} = reduce_while(items, start, fn item, {left, _} ->
      cond do
        left > 0 ->
          {:cont, {left - 1, nil}}
        left == 0 ->
          {:halt, {0, item}}
        true ->
          {:halt, start}
      end
    end)

    found
  end

  def at(items :: Vector(a), index :: i64) :: a | nil do
    if index >= 0 and index < Vector.size(items) do
      items[index]
    end
  end

  # The element at an index, or the default.
  #
  #     zap> Enum.at(["a"], 1, "none")
  #     "none"
  def at(items :: c, index :: i64, default :: d) :: e | d where c: Enumerable(e) do
    case slice(items, index, 1) do
      [found] if index >= 0 ->
        found
      _ ->
        default
    end
  end

  # The index of the first element that passes the test, or `nil`.
  def find_index(items :: c, test :: (e -> Bool)) :: i64 | nil where c: Enumerable(e) do
    {index, is_found} = reduce_while(items, {0, false}, fn item, {index, _} ->
      if test(item) do
        {:halt, {index, true}}
      else
        {:cont, {index + 1, false}}
      end
    end)

    if is_found do
      index
    end
  end

  # The first result of `f` that is not `nil`, or `nil`.
  def find_value(items :: c, f :: (e -> b | nil)) :: b | nil where c: Enumerable(e) do
    none :: b | nil = nil

    reduce_while(items, none, fn item, _ ->
      case f(item) do
        nil ->
          {:cont, nil}
        result ->
          {:halt, result}
      end
    end)
  end

  # The smallest element by `compare`, or `nil`.
  def min(items :: c) :: e | nil where c: Enumerable(e) do
    extreme(items, & &1, :lt)
  end

  # The largest element by `compare`, or `nil`.
  def max(items :: c) :: e | nil where c: Enumerable(e) do
    extreme(items, & &1, :gt)
  end

  # The first element with the smallest key, or `nil`.
  def min_by(items :: c, key :: (e -> b)) :: e | nil where c: Enumerable(e) do
    extreme(items, key, :lt)
  end

  # The first element with the largest key, or `nil`.
  #
  #     zap> Enum.max_by(["fig", "pear", "plum"], String.length)
  #     "pear"
  def max_by(items :: c, key :: (e -> b)) :: e | nil where c: Enumerable(e) do
    extreme(items, key, :gt)
  end

  defp extreme(items :: c, key :: (e -> b), better :: :lt | :gt) :: e | nil where c: Enumerable(e) do
    none :: {b, e} | nil = nil

    winner = reduce(items, none, fn item, best ->
      name = key(item)

      case best do
        {record, _} if compare(name, record) != better ->
          best
        _ ->
          {name, item}
      end
    end)

    case winner do
      {_, item} ->
        item
      nil ->
        nil
    end
  end

  # The elements in either order. Equal ones keep theirs.
  #
  #     zap> Enum.sort([2, 3, 1], :desc)
  #     [3, 2, 1]
  def sort(items :: c, order :: :asc | :desc) :: [e] where c: Enumerable(e) do
    sort_by(items, & &1, order)
  end

  # The elements in the order of a test, as for `List.sort/2`.
  #
  #     zap> Enum.sort(["fig", "pear", "yam"], &(String.length(&1) >= String.length(&2)))
  #     ["pear", "fig", "yam"]
  def sort(items :: c, in_order :: (e, e -> Bool)) :: [e] where c: Enumerable(e) do
    List.sort(to_list(items), in_order)
  end

  # The elements in either order of their keys. Those with equal keys keep theirs.
  def sort_by(items :: c, key :: (e -> b), order :: :asc | :desc) :: [e] where c: Enumerable(e) do
    case order do
      :asc ->
        sort_by(items, key)
      :desc ->
        items |> map(&{key(&1), &1}) |> List.reverse() |> List.sort_by(& &1.0) |> List.foldl([], &[&1.1 | &2])
    end
  end

  # The sum of the elements. That of `[]` is the integer 0.
  #
  #     zap> Enum.sum(1..100)
  #     5050
  def sum(items :: c) :: e where c: Enumerable(e), e: Sum do
    zero :: e = Sum.zero()
    reduce(items, zero, &(&2 + &1))
  end

  def sum(_ :: [Never]) :: i64 do
    0
  end

  # The sum of the results of `f`.
  #
  #     zap> Enum.sum_by(["fig", "pear"], String.length)
  #     7
  def sum_by(items :: c, f :: (e -> b)) :: b where c: Enumerable(e), b: Sum do
    zero :: b = Sum.zero()
    reduce(items, zero, &(&2 + f(&1)))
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
