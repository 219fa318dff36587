# Days of the Gregorian calendar, in the years 1 to 9999. They sort in time order, and interpolate as `2024-02-29`.
defmodule Date do
  defstruct do
    year :: i64
    month :: i64
    day :: i64
  end

  defimpl Ordered do
    def compare(left, right) do
      Kernel.compare(left, right)
    end
  end

  # The date, if there is such a day.
  def new(year :: i64, month :: i64, day :: i64) :: {:ok, Date} | {:error, String} do
    cond do
      year < 1 or year > 9999 ->
        {:error, "year #{year} is out of range"}
      month < 1 or month > 12 ->
        {:error, "month #{month} is out of range"}
      day < 1 or day > Calendar.days_in_month(year, month) ->
        {:error, "day #{day} is out of range for month #{month} of #{year}"}
      true ->
        {:ok, %Date{year: year, month: month, day: day}}
    end
  end

  # Reads `YYYY-MM-DD`.
  def from_iso8601(text :: String) :: {:ok, Date} | {:error, String} do
    case Calendar.numbers(text, "####-##-##") do
      [year, month, day] ->
        new(year, month, day)
      _ ->
        {:error, "not a date of the form YYYY-MM-DD: #{text}"}
    end
  end

  # The date as `YYYY-MM-DD`.
  def to_iso8601(date :: Date) :: String do
    "#{Calendar.padded(date.year, 4)}-#{Calendar.padded(date.month, 2)}-#{Calendar.padded(date.day, 2)}"
  end

  # The same as `to_iso8601`.
  def to_string(date :: Date) :: String do
    to_iso8601(date)
  end

  # The date so many days later. Panics if that is outside the years 1 to 9999.
  #
  #     zap> Date.new(2024, 2, 28)! |> Date.add(2) |> Date.to_iso8601()
  #     "2024-03-01"
  def add(date :: Date, days :: i64) :: Date do
    if days < -ordinal(date) or days > Calendar.days_before(10_000, 1) - 1 - ordinal(date) do
      panic("#{days} days after #{date} is out of range")
    end

    {year, month, day} = Calendar.from_ordinal(ordinal(date) + days)
    %Date{year: year, month: month, day: day}
  end

  # How many days `left` is after `right`.
  #
  #     zap> Date.diff(Date.new(2025, 1, 1)!, Date.new(2024, 1, 1)!)
  #     366
  def diff(left :: Date, right :: Date) :: i64 do
    ordinal(left) - ordinal(right)
  end

  # From 1 for Monday to 7 for Sunday.
  #
  #     zap> Date.day_of_week(Date.new(2000, 1, 1)!)
  #     6
  def day_of_week(date :: Date) :: i64 do
    ordinal(date) rem 7 + 1
  end

  # From 1 for the first of January.
  def day_of_year(date :: Date) :: i64 do
    ordinal(date) - Calendar.days_before(date.year, 1) + 1
  end

  # The number of days in the date's month.
  def days_in_month(date :: Date) :: i64 do
    Calendar.days_in_month(date.year, date.month)
  end

  # Whether the date's year has a 29th of February.
  def leap_year?(date :: Date) :: Bool do
    Calendar.leap?(date.year)
  end

  defp ordinal(date :: Date) :: i64 do
    Calendar.days_before(date.year, date.month) + date.day - 1
  end
end
