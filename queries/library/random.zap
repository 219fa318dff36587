# Pseudo-random numbers by SplitMix64, so a seed gives one sequence on every target and in every release.
#
# A generator is a value: each function gives its result with the next generator. It is not fit for secrets.
defmodule Random do
  import Bitwise
  import Math, only: [wrapping_add: 2, wrapping_sub: 2, wrapping_mul: 2]

  defstruct do
    state :: u64
  end

  # A generator seeded by the system, which differs in each run. It is no source of secrets.
  def new() :: Random do
    new(system_seed())
  end

  defp system_seed() :: i64 do
    @random_bits()
  end

  # The generator for a seed.
  def new(seed :: i64) :: Random do
    %Random{state: unsigned(seed)}
  end

  # One of the range's elements, each as likely as any other. Panics if it is empty.
  #
  #     zap> {roll, _next} = Random.int(Random.new(7), 1..6)
  #     zap> roll in 1..6
  #     true
  def int(generator :: Random, range :: Range) :: {i64, Random} do
    if Range.empty?(range) do
      panic("cannot choose from the empty range #{inspect(range)}")
    end

    span = distance(range.first, range.last)
    {index, next} = up_to(generator, span / distance(0, range.step))
    {signed(wrapping_add(unsigned(range.first), wrapping_mul(index, unsigned(range.step)))), next}
  end

  # A number from 0.0 up to, but not including, 1.0.
  def float(generator :: Random) :: {f64, Random} do
    {bits, next} = step(generator)
    {u64_to_f64(bsr(bits, 11)) / 9_007_199_254_740_992.0, next}
  end

  # The elements in an order that is as likely as any other.
  #
  #     zap> {shuffled, _next} = Random.shuffle(Random.new(7), [1, 2, 3])
  #     zap> List.sort(shuffled)
  #     [1, 2, 3]
  def shuffle(generator :: Random, list :: [a]) :: {[a], Random} do
    start = {Vector.from_list(list), generator}

    {mixed, last} = Enum.reduce((length(list) - 1)..1//-1, start, fn high, {items, current} ->
      {low, next} = int(current, 0..high)
      {first, second} = {items[low], items[high]}
      {items |> Vector.set(low, second) |> Vector.set(high, first), next}
    end)

    {Vector.to_list(mixed), last}
  end

  defp step(generator :: Random) :: {u64, Random} do
    state = wrapping_add(generator.state, 0x9E3779B97F4A7C15)
    once = wrapping_mul(bxor(state, bsr(state, 30)), 0xBF58476D1CE4E5B9)
    twice = wrapping_mul(bxor(once, bsr(once, 27)), 0x94D049BB133111EB)
    {bxor(twice, bsr(twice, 31)), %Random{state: state}}
  end

  # A draw from the last, partial run of `highest + 1` numbers would favour the low ones, so it is made again.
  defp up_to(generator :: Random, highest :: u64) :: {u64, Random} do
    {bits, next} = step(generator)

    cond do
      bnot(highest) == 0 ->
        {bits, next}
      bits - bits rem (highest + 1) > bnot(highest) ->
        up_to(next, highest)
      true ->
        {bits rem (highest + 1), next}
    end
  end

  defp distance(one :: i64, other :: i64) :: u64 do
    wrapping_sub(unsigned(max(one, other)), unsigned(min(one, other)))
  end

  defp unsigned(number :: i64) :: u64 do
    if number < 0 do
      bnot(i64_to_u64(bnot(number)))
    else
      i64_to_u64(number)
    end
  end

  defp signed(bits :: u64) :: i64 do
    if bsr(bits, 63) == 1 do
      bnot(u64_to_i64(bnot(bits)))
    else
      u64_to_i64(bits)
    end
  end
end
