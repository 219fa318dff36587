# Enum and Stream at their edges: nothing to walk, no end, an early stop, and a collection of the program's own.
defmodule Ticks do
  defstruct do
    from :: i64
  end

  defimpl Enumerable(i64) do
    def reduce_while(ticks, acc, step) do
      print("t#{ticks.from} ")

      case step(ticks.from, acc) do
        {:cont, next} ->
          reduce_while(%Ticks{from: ticks.from + 1}, next, step)
        {:halt, result} ->
          result
      end
    end
  end
end

@squares 1..9 |> Stream.map(&(&1 * &1)) |> Stream.drop(6) |> Enum.to_list()

def show(value :: a) :: Nil do
  println(inspect(value))
end

def small(items :: Stream(i64 | String)) :: [i64 | String] do
  Enum.take(items, 2)
end

def main() do
  ticks = %Ticks{from: 1}
  naturals = Stream.iterate(0, &(&1 + 1))
  show(@squares)
  show({Enum.take(ticks, 0), Enum.to_list(Stream.take(ticks, -1)), Enum.empty?(ticks)})
  show(ticks |> Stream.chunk_every(2) |> Stream.take(2) |> Enum.to_list())
  show(ticks |> Stream.flat_map(&(1..&1)) |> Enum.take(2))
  show(ticks |> Stream.drop_while(&(&1 < 2)) |> Stream.scan(10, &(&1 + &2)) |> Stream.with_index() |> Enum.at(1))
  show({Enum.zip(ticks, ["a"]), Enum.zip(["a"], naturals), Enum.zip(naturals, 7..8), Enum.zip(7..8, naturals)})
  show({Enum.zip(0..9_223_372_036_854_775_807, Set.from_list([:x])), Enum.zip(1..0, 1..3), Enum.zip([1], [2, 3])})
  show({
    Enum.take(Stream.cycle([1, 2]), 5),
    Enum.to_list(Stream.cycle(1..0)),
    Enum.take(Stream.concat(8..9, naturals), 3)
  })
  show(small(Stream.map(1..5, &(&1 * 2))))
  show({3 in naturals, Enum.slice(naturals, 2, 2), Enum.find_value(naturals, &%{4 => "four"}[&1])})

  counted = Stream.resource(fn -> 0 end, &{&1, &1 + 1}, &print("closed at #{&1} "))
  show(counted |> Stream.take_while(&(&1 < 2)) |> Stream.reject(&(&1 == 0)) |> Enum.to_list())

  # The accumulator is a function, which a stream does not box.
  adder = Enum.reduce(Stream.take(naturals, 4), fn n :: i64 -> n end, fn item, f -> &(f(&1) + item) end)
  show(adder(100))

  bytes :: [u8] = [200, 55]
  show({Enum.sum([]), Enum.sum([1, 2]), Enum.sum(bytes), Enum.sum(1..0), Enum.sum(Vector.from_list([0.5]))})
  show({Enum.take([1, 2], -1), Enum.drop(1..2, -1), Enum.at([1], -1), Enum.at(Vector.from_list([1]), 1)})
  show({Enum.join([]), Enum.join([1, "a", nil], "-"), Enum.intersperse(1..3, :and), Enum.dedup([1, 1, 2, 1])})
  show({Enum.concat([1..2, 5..6]), Enum.concat([1], 2..3), Enum.split(1..3, 1), Enum.unzip(%{1 => :a})})
  show({Enum.with_index(["a"], 1), Enum.scan(1..3, 0, &(&1 + &2)), Enum.chunk_by(1..0, & &1), Enum.min([nil, 1])})
  show({Enum.sort_by(["b", "aa", "c"], String.length, :desc), Enum.max_by(["b", "c"], String.length)})
  show({Enum.filter_map([1, nil, 3], & &1), Enum.frequencies_by(1..5, &(&1 > 2)), Enum.uniq_by(1..5, &(&1 / 2))})
  show({Map.new(Enum.zip(1..2, [:a, :b])), Map.pop(%{1 => 2}, 1), Map.put_new(%{1 => 2}, 1, 3)})
  show({String.lines("a\r\r\n\rb\r"), String.trim_trailing("\u{A0} é\u{3000}"), String.split_once("é→b", "→")})
  show({Integer.to_string(-9_223_372_036_854_775_808, 36), Integer.digits(-120), Integer.parse("-", 10)})
end
