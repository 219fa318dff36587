# Sets of code points. ASCII is in two masks, so that the common test is quick.
defmodule Regex.Class do
  import Bitwise

  type Ranges = [{i64, i64}]

  defstruct do
    low :: u64
    high :: u64
    ranges :: Ranges
    is_negated :: Bool
    ignores_case :: Bool
  end

  @last_point 0x10FFFF

  # The points in the ranges, or all of the others.
  def new(ranges :: Ranges, is_negated :: Bool, ignores_case :: Bool) :: Regex.Class do
    low = mask(ranges, 0)
    high = with_cases(mask(ranges, 64), ignores_case)

    {own_low, own_high} = if is_negated do
      {bnot(low), bnot(high)}
    else
      {low, high}
    end

    %Regex.Class{low: own_low, high: own_high, ranges: ranges, is_negated: is_negated, ignores_case: ignores_case}
  end

  defp mask(ranges :: Ranges, base :: i64) :: u64 do
    none :: u64 = 0

    List.foldl(ranges, none, fn {first, last}, bits ->
      {from, to} = {max(first - base, 0), min(last - base, 63)}

      if from > to do
        bits
      else
        bor(bits, bsl(bsr(bnot(none), 63 - to + from), from))
      end
    end)
  end

  # The capitals are bits 1 to 26 of the high mask, and the small letters are 32 bits above them.
  defp with_cases(high :: u64, ignores_case :: Bool) :: u64 do
    letters = band(bor(high, bsr(high, 32)), 0x7FFFFFE)

    if ignores_case do
      bor(high, bor(letters, bsl(letters, 32)))
    else
      high
    end
  end

  # Whether an ASCII point is in one of two masks.
  def masked?(low :: u64, high :: u64, point :: i64) :: Bool do
    if point < 64 do
      band(bsr(low, point), 1) == 1
    else
      band(bsr(high, point - 64), 1) == 1
    end
  end

  # Whether it has the point.
  def member?(class :: Regex.Class, point :: i64) :: Bool do
    if point < 128 do
      masked?(class.low, class.high, point)
    else
      is_listed = listed?(class.ranges, point) or (class.ignores_case and other_case_listed?(class.ranges, point))
      is_listed != class.is_negated
    end
  end

  # Whether it may have a point past ASCII.
  def past_ascii?(class :: Regex.Class) :: Bool do
    class.is_negated or List.any?(class.ranges, &(&1.1 >= 128))
  end

  defp listed?(ranges :: Ranges, point :: i64) :: Bool do
    List.any?(ranges, &(point >= &1.0 and point <= &1.1))
  end

  # No letter past ASCII counts as a case of one within it.
  defp other_case_listed?(ranges :: Ranges, point :: i64) :: Bool do
    upper = String.upcase(String.from_charlist([point]))
    List.any?(String.to_charlist(upper <> String.downcase(upper)), &(&1 >= 128 and listed?(ranges, &1)))
  end

  # The points that none of these ascending ranges has.
  def complement(ranges :: Ranges) :: Ranges do
    {gaps, next} = Enum.map_reduce(ranges, 0, fn {first, last}, from -> {{from, first - 1}, last + 1} end)
    [{next, @last_point} | gaps]
  end

  # The ascending ranges of `\d` or `[:digit:]`, by the name `d` or `digit`.
  def named(name :: String) :: Ranges | nil do
    bounds = case name do
      _ if name in ["d", "digit"] ->
        "09"
      _ if name in ["w", "word"] ->
        "09AZ__az"
      "s" ->
        "\t\n\u{C}\r  "
      "alnum" ->
        "09AZaz"
      "alpha" ->
        "AZaz"
      "ascii" ->
        "\u{0}\u{7F}"
      "blank" ->
        "\t\t  "
      "cntrl" ->
        "\u{0}\u{1F}\u{7F}\u{7F}"
      "graph" ->
        "!~"
      "lower" ->
        "az"
      "print" ->
        " ~"
      "punct" ->
        "!/:@[`{~"
      "space" ->
        "\t\r  "
      "upper" ->
        "AZ"
      "xdigit" ->
        "09AFaf"
      _ ->
        ""
    end

    if bounds != "" do
      for offset <- 0..(String.byte_size(bounds) - 1)//2 do
        {Utf8.byte_at(bounds, offset), Utf8.byte_at(bounds, offset + 1)}
      end
    end
  end
end
