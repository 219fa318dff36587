# The integers `first..last`, or `first..last//step`, with both ends included. A range takes constant room.
defmodule Range do
  defstruct do
    first :: i64
    last :: i64
    step :: i64
  end

  @highest 9_223_372_036_854_775_807
  @lowest -9_223_372_036_854_775_808

  # Whether it has no element, as when `last` is below `first` and the step is positive.
  def empty?(range :: Range) :: Bool do
    if range.step > 0 do
      range.last < range.first
    else
      range.last > range.first
    end
  end

  # The number of elements, in constant time. Panics if that does not fit `i64`.
  #
  #     zap> Range.size(1..10//3)
  #     4
  def size(range :: Range) :: i64 do
    if empty?(range) do
      0
    else
      u64_to_i64(distance(range.first, range.last) / distance(0, range.step)) + 1
    end
  end

  # Whether the number is one of its elements, in constant time.
  def member?(range :: Range, number :: i64) :: Bool do
    within = number >= min(range.first, range.last) and number <= max(range.first, range.last)
    within and not empty?(range) and (range.step == 1 or distance(range.first, number) rem distance(0, range.step) == 0)
  end

  # The elements, in order.
  #
  #     zap> Range.to_list(5..1//-2)
  #     [5, 3, 1]
  def to_list(range :: Range) :: [i64] do
    for number <- range do
      number
    end
  end

  defimpl Enumerable(i64) do
    def reduce_while(range, acc, step) do
      cond do
        empty?(range) ->
          acc
        range.step > 0 ->
          reduce_up(range.first, upper_bound(range), range.step, acc, step)
        true ->
          reduce_down(range.first, lower_bound(range), range.step, acc, step)
      end
    end
  end

  # One strict comparison ends each loop, from which LLVM also sees that a step of one cannot overflow.
  defp reduce_up(at :: i64, bound :: i64, by :: i64, acc :: b, step :: (i64, b -> {:cont, b} | {:halt, b})) :: b do
    case step(at, acc) do
      {:cont, next} if at < bound ->
        reduce_up(at + by, bound, by, next, step)
      {_, result} ->
        result
    end
  end

  defp reduce_down(at :: i64, bound :: i64, by :: i64, acc :: b, step :: (i64, b -> {:cont, b} | {:halt, b})) :: b do
    case step(at, acc) do
      {:cont, next} if at > bound ->
        reduce_down(at + by, bound, by, next, step)
      {_, result} ->
        result
    end
  end

  # The compiler calls this for a `for` with one generator.
  defp collect(range :: Range, f :: (i64 -> {:ok, b} | :skip)) :: [b] do
    cond do
      empty?(range) ->
        []
      range.step > 0 ->
        collect_up(range.first, upper_bound(range), range.step, f)
      true ->
        collect_down(range.first, lower_bound(range), range.step, f)
    end
  end

  defp collect_up(at :: i64, bound :: i64, by :: i64, f :: (i64 -> {:ok, b} | :skip)) :: [b] do
    case f(at) do
      {:ok, result} if at < bound ->
        [result | collect_up(at + by, bound, by, f)]
      {:ok, result} ->
        [result]
      :skip if at < bound ->
        collect_up(at + by, bound, by, f)
      :skip ->
        []
    end
  end

  defp collect_down(at :: i64, bound :: i64, by :: i64, f :: (i64 -> {:ok, b} | :skip)) :: [b] do
    case f(at) do
      {:ok, result} if at > bound ->
        [result | collect_down(at + by, bound, by, f)]
      {:ok, result} ->
        [result]
      :skip if at > bound ->
        collect_down(at + by, bound, by, f)
      :skip ->
        []
    end
  end

  # In a rising range, each element below this has another after it.
  defp upper_bound(range :: Range) :: i64 do
    gap = range.step - 1
    max(range.last, @lowest + gap) - gap
  end

  # In a falling range, each element above this has another after it.
  defp lower_bound(range :: Range) :: i64 do
    gap = range.step + 1
    min(range.last, @highest + gap) - gap
  end

  defp distance(from :: i64, to :: i64) :: u64 do
    low = min(from, to)
    high = max(from, to)
    if low >= 0 or high < 0 do
      i64_to_u64(high - low)
    else
      i64_to_u64(high) + i64_to_u64(-1 - low) + 1
    end
  end

  defp checked_step(step :: i64) :: i64 do
    if step == 0 do
      panic("the step of a range cannot be 0")
    else
      step
    end
  end
end
