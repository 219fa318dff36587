# The prelude, which every module sees.
defmodule Kernel do
  # A success or a failure.
  type Result(a, e) = {:ok, a} | {:error, e}

  # Reads an optional sign and decimal digits.
  #
  #     zap> string_to_i64("-42")
  #     {:ok, -42}
  def string_to_i64(text :: String) :: {:ok, i64} | {:error, String} do
    @parse_i64(text)
  end

  # Reads a decimal number, with or without a fraction and an exponent.
  #
  #     zap> string_to_f64("2.5e1")
  #     {:ok, 25.0}
  def string_to_f64(text :: String) :: {:ok, f64} | {:error, String} do
    @parse_f64(text)
  end

  # The decimal digits of an integer.
  def int_to_string(number :: i64) :: String do
    @to_string(number)
  end

  # The number of code points.
  def string_length(text :: String) :: i64 do
    @string_length(text)
  end

  # The text that interpolation shows for a value.
  def to_string(value :: String) :: String do
    value
  end

  def to_string(value :: Bool) :: String do
    @inspect(value)
  end

  def to_string(value :: Atom) :: String do
    @to_string(value)
  end

  def to_string(_value :: Nil) :: String do
    "nil"
  end

  # The number of elements, found by walking the list.
  #
  #     zap> length([:a, :b, :c])
  #     3
  def length(list :: [a]) :: i64 do
    count_from(list, 0)
  end

  defp count_from([] :: [a], count :: i64) :: i64 do
    count
  end

  defp count_from([_ | rest] :: [a], count :: i64) :: i64 do
    count_from(rest, count + 1)
  end

  # The first element. Panics on an empty list.
  #
  #     zap> hd([1, 2, 3])
  #     1
  def hd([first | _] :: [a]) :: a do
    first
  end

  def hd([] :: [a]) :: a do
    panic("hd of an empty list")
  end

  # All but the first element. Panics on an empty list.
  #
  #     zap> tl([1, 2, 3])
  #     [2, 3]
  def tl([_ | rest] :: [a]) :: [a] do
    rest
  end

  def tl([] :: [a]) :: [a] do
    panic("tl of an empty list")
  end

  # Writes text and a line end to standard output.
  def println(text :: String) :: Nil do
    @write_line(text)
  end

  # Writes text to standard output.
  def print(text :: String) :: Nil do
    @write(text)
  end

  # Any value, as it would be written in source.
  #
  #     zap> inspect({:ok, [1.5]})
  #     "{:ok, [1.5]}"
  def inspect(value :: a) :: String do
    @inspect(value)
  end

  # Orders any two values, apart from functions.
  #
  #     zap> compare({1, "b"}, {1, "a"})
  #     :gt
  def compare(left :: a, right :: a) :: :lt | :eq | :gt do
    @compare(left, right)
  end

  # Writes the place, source and value of an expression to standard error, and gives the value.
  # At the end of a pipeline it shows each step. Pure code and guards may use it.
  def dbg(value :: a) :: a do
    @dbg("value", value)
  end

  # Runs the body when the condition is false.
  defmacro unless(condition :: AST, body :: AST) :: AST do
    quote do
      if not unquote(condition) do
        unquote(body)
      end
    end
  end

  # Panics when the condition is false, showing its source and the two sides of a comparison.
  defmacro assert(condition :: AST) :: AST do
    @assert(condition)
  end
end
