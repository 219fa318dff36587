# The arithmetic and the text that `Date` and `DateTime` share. A day's ordinal counts from 0001-01-01, a Monday.
defmodule Calendar do
  # Whether the year has a 29th of February.
  def leap?(year :: i64) :: Bool do
    year rem 4 == 0 and (year rem 100 != 0 or year rem 400 == 0)
  end

  # The ordinal of a month's first day. Month 13 is the next year's first.
  def days_before(year :: i64, month :: i64) :: i64 do
    past = year - 1

    # The formula for the months gives February 30 days.
    surplus = cond do
      month <= 2 ->
        0
      leap?(year) ->
        1
      true ->
        2
    end

    past * 365 + past / 4 - past / 100 + past / 400 + (367 * month - 362) / 12 - surplus
  end

  # From 28 to 31.
  def days_in_month(year :: i64, month :: i64) :: i64 do
    days_before(year, month + 1) - days_before(year, month)
  end

  # The year, month and day.
  def from_ordinal(ordinal :: i64) :: {i64, i64, i64} do
    estimate = ordinal * 400 / 146_097 + 1
    year = Enum.find((estimate + 1)..1//-1, &(days_before(&1, 1) <= ordinal))!
    month = Enum.find(12..1//-1, &(days_before(year, &1) <= ordinal))!
    {year, month, ordinal - days_before(year, month) + 1}
  end

  # The number with zeros before it.
  def padded(number :: i64, width :: i64) :: String do
    String.pad_leading(to_string(number), width, "0")
  end

  # The numbers in a text that has the form exactly, where `#` stands for a digit. Otherwise there are none.
  def numbers(text :: String, form :: String) :: [i64] do
    size = String.byte_size(form)
    is_digit = fn offset :: i64 -> Utf8.byte_at(form, offset) == 0x23 end

    fits = fn offset :: i64 ->
      if is_digit(offset) do
        Utf8.digit_value(Utf8.byte_at(text, offset)) < 10
      else
        Utf8.byte_at(text, offset) == Utf8.byte_at(form, offset)
      end
    end

    if String.byte_size(text) == size and Enum.all?(0..(size - 1), fits) do
      for start <- 0..(size - 1), is_digit(start), not is_digit(start - 1) do
        Utf8.number_between(text, start, Utf8.after_digits(text, start), 10)
      end
    else
      []
    end
  end
end
