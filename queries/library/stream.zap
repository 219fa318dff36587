# Lazy sequences. A stream does nothing until `Enum` or `for` walks it, and starts afresh at each walk.
#
# A chain of steps hands on one element at a time, and builds no list.
defmodule Stream do
  defstruct(a) do
    walk :: Walk(a)
  end

  opaque Walk(a) = (Box.Box, (a, Box.Box -> Box.Step) -> Box.Box)

  defimpl Enumerable(a), for: Stream(a) do
    def reduce_while(stream, acc, step) do
      Box.reduce_while(stream.walk, acc, step)
    end
  end

  # `first`, `f(first)`, and so on without end.
  #
  #     zap> Stream.iterate(1, &(&1 * 2)) |> Enum.take(4)
  #     [1, 2, 4, 8]
  def iterate(first :: a, f :: (a -> a)) :: Stream(a) do
    %Stream{walk: &iterate_from(first, f, &1, &2)}
  end

  defp iterate_from(item :: a, f :: (a -> a), acc :: b, step :: (a, b -> {:cont, b} | {:halt, b})) :: b do
    case step(item, acc) do
      {:cont, next} ->
        iterate_from(f(item), f, next, step)
      {:halt, result} ->
        result
    end
  end

  # The results of calling `f` again and again, without end.
  def repeatedly(f :: (-> a)) :: Stream(a) do
    unfold(nil, fn _ -> {f(), nil} end)
  end

  # The elements that `f` gives, each with the next state, until it gives `nil`.
  #
  #     zap> Stream.unfold({0, 1}, fn {a, b} -> {a, {b, a + b}} end) |> Enum.take(7)
  #     [0, 1, 1, 2, 3, 5, 8]
  def unfold(state :: s, f :: (s -> {a, s} | nil)) :: Stream(a) do
    resource(fn -> state end, f, fn _ -> nil end)
  end

  # As `unfold`, from the state that `open` gives at each walk. However the walk ends, `close` gets the last state.
  def resource(open :: (-> s), next :: (s -> {a, s} | nil), close :: (s -> Nil)) :: Stream(a) do
    %Stream{walk: &unfold_from(open(), next, close, &1, &2)}
  end

  defp unfold_from(
    state :: s,
    next :: (s -> {a, s} | nil),
    close :: (s -> Nil),
    acc :: b,
    step :: (a, b -> {:cont, b} | {:halt, b})
  ) :: b do
    case next(state) do
      nil ->
        close(state)
        acc
      {item, later} ->
        case step(item, acc) do
          {:cont, more} ->
            unfold_from(later, next, close, more, step)
          {:halt, result} ->
            close(later)
            result
        end
    end
  end

  # The elements, over and over. It is empty if they are.
  #
  #     zap> Stream.cycle([1, 2]) |> Enum.take(5)
  #     [1, 2, 1, 2, 1]
  def cycle(items :: c) :: Stream(e) where c: Enumerable(e) do
    %Stream{walk: &cycle_from(items, &1, &2)}
  end

  defp cycle_from(items :: c, acc :: b, step :: (e, b -> {:cont, b} | {:halt, b})) :: b where c: Enumerable(e) do
    case resume(items, {:halt, acc}, step) do
      {:cont, next} ->
        cycle_from(items, next, step)
      {:halt, result} ->
        result
    end
  end

  # Walks the elements and gives the answer of the last step, or `last` if there are none.
  defp resume(
    items :: c,
    last :: {:cont, b} | {:halt, b},
    step :: (e, b -> {:cont, b} | {:halt, b})
  ) :: {:cont, b} | {:halt, b} where c: Enumerable(e) do
    Enumerable.reduce_while(items, last, fn item, {_, acc} ->
      case step(item, acc) do
        {:cont, next} ->
          {:cont, {:cont, next}}
        {:halt, result} ->
          {:halt, {:halt, result}}
      end
    end)
  end

  # The result of `f` for each element.
  def map(items :: c, f :: (e -> b)) :: Stream(b) where c: Enumerable(e) do
    %Stream{walk: fn start, step -> Enumerable.reduce_while(items, start, &step(f(&1), &2)) end}
  end

  # The elements that pass the test.
  def filter(items :: c, test :: (e -> Bool)) :: Stream(e) where c: Enumerable(e) do
    def walk(start :: Box.Box, step :: (e, Box.Box -> Box.Step)) :: Box.Box do
      Enumerable.reduce_while(items, start, fn item, acc ->
        if test(item) do
          step(item, acc)
        else
          {:cont, acc}
        end
      end)
    end

    %Stream{walk: walk}
  end

  # The elements that fail the test.
  def reject(items :: c, test :: (e -> Bool)) :: Stream(e) where c: Enumerable(e) do
    filter(items, &(not test(&1)))
  end

  # The elements of each result of `f`.
  def flat_map(items :: c, f :: (e -> d)) :: Stream(b) where c: Enumerable(e), d: Enumerable(b) do
    %Stream{walk: fn start, step -> Enumerable.reduce_while(items, start, &resume(f(&1), {:cont, &2}, step)) end}
  end

  # The elements of one sequence, and then those of another.
  def concat(first :: c, second :: d) :: Stream(e) where c: Enumerable(e), d: Enumerable(e) do
    flat_map([map(first, & &1), map(second, & &1)], & &1)
  end

  # The first `count` elements. It asks for no element after them.
  def take(items :: c, count :: i64) :: Stream(e) where c: Enumerable(e) do
    def walk(start :: Box.Box, step :: (e, Box.Box -> Box.Step)) :: Box.Box do
      {_, last} = Enumerable.reduce_while(items, {count, start}, fn item, {left, acc} ->
        case step(item, acc) do
          {:cont, next} if left > 1 ->
            {:cont, {left - 1, next}}
          {_, result} ->
            {:halt, {0, result}}
        end
      end)

      last
    end

    if count > 0 do
      %Stream{walk: walk}
    else
      %Stream{walk: fn start, _ -> start end}
    end
  end

  # The elements up to the first that fails the test.
  #
  #     zap> Stream.iterate(1, &(&1 * 3)) |> Stream.take_while(&(&1 < 30)) |> Enum.to_list()
  #     [1, 3, 9, 27]
  def take_while(items :: c, test :: (e -> Bool)) :: Stream(e) where c: Enumerable(e) do
    def walk(start :: Box.Box, step :: (e, Box.Box -> Box.Step)) :: Box.Box do
      Enumerable.reduce_while(items, start, fn item, acc ->
        if test(item) do
          step(item, acc)
        else
          {:halt, acc}
        end
      end)
    end

    %Stream{walk: walk}
  end

  # All but the first `count` elements.
  def drop(items :: c, count :: i64) :: Stream(e) where c: Enumerable(e) do
    items |> with_index() |> filter(&(&1.1 >= count)) |> map(& &1.0)
  end

  # The elements from the first that fails the test.
  def drop_while(items :: c, test :: (e -> Bool)) :: Stream(e) where c: Enumerable(e) do
    marked = map_reduce(items, false, fn item, has_begun ->
      is_kept = has_begun or not test(item)
      {{item, is_kept}, is_kept}
    end)

    marked |> filter(& &1.1) |> map(& &1.0)
  end

  # Each element with its index, from 0.
  def with_index(items :: c) :: Stream({e, i64}) where c: Enumerable(e) do
    map_reduce(items, 0, fn item, index -> {{item, index}, index + 1} end)
  end

  # Each accumulator of a fold, after the first.
  def scan(items :: c, acc :: b, f :: (e, b -> b)) :: Stream(b) where c: Enumerable(e) do
    map_reduce(items, acc, fn item, before ->
      next = f(item, before)
      {next, next}
    end)
  end

  defp map_reduce(items :: c, first :: s, f :: (e, s -> {b, s})) :: Stream(b) where c: Enumerable(e) do
    def walk(start :: Box.Box, step :: (b, Box.Box -> Box.Step)) :: Box.Box do
      {_, last} = Enumerable.reduce_while(items, {first, start}, fn item, {state, acc} ->
        {mapped, later} = f(item, state)
        keeping(later, step(mapped, acc))
      end)

      last
    end

    %Stream{walk: walk}
  end

  defp keeping(state :: s, answer :: Box.Step) :: {:cont, {s, Box.Box}} | {:halt, {s, Box.Box}} do
    case answer do
      {:cont, next} ->
        {:cont, {state, next}}
      {:halt, result} ->
        {:halt, {state, result}}
    end
  end

  # Lists of `count` elements, of which the last may be shorter. Panics unless `count` is positive.
  def chunk_every(items :: c, count :: i64) :: Stream([e]) where c: Enumerable(e) do
    def walk(start :: Box.Box, step :: ([e], Box.Box -> Box.Step)) :: Box.Box do
      empty :: {[e], i64} = {[], 0}

      {{rest, _}, last} = Enumerable.reduce_while(items, {empty, start}, fn item, {{chunk, size}, acc} ->
        if size + 1 == count do
          keeping(empty, step(List.reverse([item | chunk]), acc))
        else
          {:cont, {{[item | chunk], size + 1}, acc}}
        end
      end)

      if List.empty?(rest) do
        last
      else
        step(List.reverse(rest), last).1
      end
    end

    if count < 1 do
      panic("the size of a chunk must be positive")
    end

    %Stream{walk: walk}
  end
end
