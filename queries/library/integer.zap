# Integers as text, in any base from 2 to 36. Another base panics.
defmodule Integer do
  # The decimal digits.
  def to_string(number :: i64) :: String do
    Kernel.to_string(number)
  end

  # The digits in a base, with capital letters past 9.
  #
  #     zap> Integer.to_string(-255, 16)
  #     "-FF"
  def to_string(number :: i64, base :: i64) :: String do
    letters = Enum.map_join(digits(number, base), "", &String.slice("0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", abs(&1), 1))

    if number < 0 do
      "-" <> letters
    else
      letters
    end
  end

  # The digits as numbers, the highest first. Those of a negative number are negative.
  #
  #     zap> Integer.digits(407)
  #     [4, 0, 7]
  def digits(number :: i64, base :: i64 \\ 10) :: [i64] do
    digits_before(number, checked(base), [])
  end

  defp digits_before(number :: i64, base :: i64, lower :: [i64]) :: [i64] do
    if number / base == 0 do
      [number | lower]
    else
      digits_before(number / base, base, [number rem base | lower])
    end
  end

  # Reads an optional sign and digits in either case, which must be the whole text.
  #
  #     zap> Integer.parse("ff", 16)
  #     {:ok, 255}
  def parse(text :: String, base :: i64 \\ 10) :: {:ok, i64} | {:error, String} do
    sign = String.slice(text, 0, 1)
    start = if sign == "-" or sign == "+" do
      1
    else
      0
    end

    case negated(text, start, checked(base), 0) do
      number :: i64 if start < String.byte_size(text) and sign == "-" ->
        {:ok, number}
      number :: i64 if start < String.byte_size(text) and number != @lowest ->
        {:ok, -number}
      _ ->
        {:error, "not an integer in base #{base}: #{text}"}
    end
  end

  @lowest -9_223_372_036_854_775_808

  # It counts downward, since `i64` has one more negative number than positive.
  defp negated(text :: String, offset :: i64, base :: i64, number :: i64) :: i64 | nil do
    digit = Utf8.digit_value(Utf8.byte_at(text, offset))

    cond do
      offset == String.byte_size(text) ->
        number
      digit >= base or number < (@lowest + digit) / base ->
        nil
      true ->
        negated(text, offset + 1, base, number * base - digit)
    end
  end

  defp checked(base :: i64) :: i64 do
    if base < 2 or base > 36 do
      panic("base #{base} is out of range: it must be from 2 to 36")
    end

    base
  end
end
