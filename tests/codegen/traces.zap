# Each argument picks a panic, whose trace is in traces.txt.
defprotocol Shape do
  def area(shape :: Self) :: i64
end

defmodule Square do
  defstruct do
    side :: i64
  end

  defimpl Shape, for: Square do
    def area(shape) do
      1 + Sums.share(shape.side)
    end
  end
end

defmodule Sums do
  def share(n :: i64) :: i64 do
    12 / n
  end

  def passed_on(n :: i64) :: i64 do
    share(n)
  end

  def padded(n :: i64, by :: i64 \\ share(0)) :: i64 do
    n + by
  end

  def paired(item :: a, f :: (a -> b)) :: {a, b} do
    {item, f(item)}
  end

  def first(items :: [i64]) :: i64 do
    hd(items) + 1
  end

  def in_callback(items :: [i64]) :: i64 do
    List.sum(List.map(items, fn n -> share(n) + 1 end))
  end

  def in_loop(n :: i64) :: i64 do
    shares = for x <- 1..2, y <- [x, n] do
      share(y)
    end
    List.sum(shares)
  end

  def in_local(n :: i64) :: i64 do
    def twice(m :: i64) :: i64 do
      2 * List.sum(List.map([m], &(share(&1) + 1)))
    end
    twice(n) + 1
  end

  def guarded(n :: i64) :: i64 if share(n) > 1 do
    1
  end

  defmacro doubled(value) do
    quote do
      2 * Sums.share(unquote(value))
    end
  end

  def wide(a :: i64, b :: i64, c :: String, d :: f64, e :: {i64, String}, f :: u8, g :: i64, h :: i64) :: {f64, i64} do
    {d, a + b + String.length(c <> e.1) + u8_to_i64(f) + g + share(h)}
  end

  def small?(n :: i64) :: Bool do
    wide(1, 2, "c", 4.0, {5, "e"}, 6, 7, n).1 < 9
  end

  def half(n :: i64) :: f64 | nil do
    if small?(n) do
      0.5
    else
      nil
    end
  end
end

defmodule Deep do
  def down(n :: i64) :: i64 do
    if n == 0 do
      Sums.share(n) + 1
    else
      down(n - 1) + 1
    end
  end

  def even(n :: i64) :: i64 do
    if n == 0 do
      Sums.share(n)
    else
      odd(n - 1) + 1
    end
  end

  def odd(n :: i64) :: i64 do
    even(n - 1) + 1
  end

  def ping(n :: i64) :: i64 do
    if n == 0 do
      Sums.share(n) + 1
    else
      pong(n - 1)
    end
  end

  def pong(n :: i64) :: i64 do
    ping(n)
  end

  def shares(n :: i64) :: [i64] do
    if n < 0 do
      []
    else
      [Sums.share(n) | shares(n - 1)]
    end
  end

  def after_return(n :: i64) :: i64 do
    length(shares(-1)) + Sums.share(1) + 1 / n
  end

  def left(n :: i64) :: i64 do
    right(n + 1) + 1
  end

  def right(n :: i64) :: i64 do
    left(n + 1) + 1
  end

  def endless(n :: i64) :: [i64] do
    [n | endless(n + 1)]
  end
end

def pick(name :: String, zero :: i64) :: String do
  case name do
    "tail call" ->
      inspect(Sums.passed_on(zero))
    "default" ->
      inspect(Sums.padded(1))
    "generic" ->
      inspect(Sums.paired(zero, &Sums.share/1))
    "library" ->
      inspect(Sums.first([]))
    "callback" ->
      inspect(Sums.in_callback([1, zero]))
    "for" ->
      inspect(Sums.in_loop(zero))
    "local" ->
      inspect(Sums.in_local(zero))
    "guard" ->
      inspect(Sums.guarded(zero))
    "macro" ->
      inspect(Sums.doubled(zero))
    "protocol" ->
      inspect(Shape.area(Shape(%Square{side: zero})))
    "result types" ->
      inspect(Sums.half(zero))
    "short recursion" ->
      inspect(Deep.down(2))
    "long recursion" ->
      inspect(Deep.down(500))
    "mutual recursion" ->
      inspect(Deep.even(500))
    "tail call group" ->
      inspect(Deep.ping(500))
    "short list" ->
      inspect(Deep.shares(2))
    "long list" ->
      inspect(Deep.shares(500))
    "after a return" ->
      inspect(Deep.after_return(zero))
    "overflow" ->
      inspect(Deep.left(0))
    _ ->
      inspect(Deep.endless(0))
  end
end

def main(arguments :: [String]) :: String do
  pick(hd(arguments), length(arguments) - 1)
end
