# Moments in UTC, to the second, in the years 1 to 9999. They sort in time order, and interpolate as ISO 8601.
defmodule DateTime do
  defstruct do
    year :: i64
    month :: i64
    day :: i64
    hour :: i64
    minute :: i64
    second :: i64
  end

  defimpl Ordered do
    def compare(left, right) do
      Kernel.compare(left, right)
    end
  end

  # In seconds from 1970: the first moment of the year 1, and the last of the year 9999.
  @first -62_135_596_800
  @last 253_402_300_799

  # This moment, by the system's clock.
  def now() :: DateTime do
    from_unix(System.system_ns() / 1_000_000_000)!
  end

  # The moment so many seconds after 1970 began. Leap seconds are not counted.
  #
  #     zap> DateTime.from_unix(90_061)! |> DateTime.to_iso8601()
  #     "1970-01-02T01:01:01Z"
  def from_unix(seconds :: i64) :: {:ok, DateTime} | {:error, String} do
    if seconds < @first or seconds > @last do
      {:error, "the time is out of range: it must be in the years 1 to 9999"}
    else
      {year, month, day} = Calendar.from_ordinal((seconds - @first) / 86_400)
      time = (seconds - @first) rem 86_400
      {hour, minute, second} = {time / 3600, (time / 60) rem 60, time rem 60}
      {:ok, %DateTime{year: year, month: month, day: day, hour: hour, minute: minute, second: second}}
    end
  end

  # The seconds since 1970 began.
  def to_unix(time :: DateTime) :: i64 do
    seconds_at(to_date(time), time.hour, time.minute, time.second)
  end

  defp seconds_at(date :: Date, hour :: i64, minute :: i64, second :: i64) :: i64 do
    days = Calendar.days_before(date.year, date.month) + date.day - 1
    @first + days * 86_400 + hour * 3600 + minute * 60 + second
  end

  # The day that it falls on.
  def to_date(time :: DateTime) :: Date do
    %Date{year: time.year, month: time.month, day: time.day}
  end

  # Reads a date, `T` or a space, `HH:MM:SS`, and `Z` or an offset. A fraction of a second is dropped.
  #
  #     zap> DateTime.from_iso8601("2024-03-01T01:30:00+02:00")! |> DateTime.to_iso8601()
  #     "2024-02-29T23:30:00Z"
  def from_iso8601(text :: String) :: {:ok, DateTime} | {:error, String} do
    head = text |> String.slice(0, 19) |> String.replace(" ", "T")

    case Calendar.numbers(head, "####-##-##T##:##:##") do
      [_, _, _, hour, minute, second] if hour > 23 or minute > 59 or second > 59 ->
        {:error, "the time of day is out of range: #{text}"}
      [year, month, day, hour, minute, second] ->
        from_unix(seconds_at(Date.new(year, month, day)?, hour, minute, second) - offset(text)?)
      _ ->
        {:error, "not a time of the form YYYY-MM-DDTHH:MM:SSZ: #{text}"}
    end
  end

  defp offset(text :: String) :: {:ok, i64} | {:error, String} do
    fraction_end = Utf8.after_digits(text, 20)
    has_fraction = String.slice(text, 19, 1) in [".", ","] and fraction_end > 20

    zone = if has_fraction do
      Utf8.from(text, fraction_end)
    else
      Utf8.from(text, 19)
    end

    digits = String.slice(zone, 1, String.length(zone))
    compact = List.flat_map(Calendar.numbers(digits, "####"), &[&1 / 100, &1 rem 100])
    whole_hours = List.flat_map(Calendar.numbers(digits, "##"), &[&1, 0])

    case {String.slice(zone, 0, 1), Calendar.numbers(digits, "##:##") ++ compact ++ whole_hours} do
      {"Z", _} if digits == "" ->
        {:ok, 0}
      {"+", [hours, minutes]} if hours < 24 and minutes < 60 ->
        {:ok, hours * 3600 + minutes * 60}
      {"-", [hours, minutes]} if hours < 24 and minutes < 60 ->
        {:ok, -(hours * 3600 + minutes * 60)}
      _ ->
        {:error, "the time needs `Z` or an offset such as +02:00 at its end: #{text}"}
    end
  end

  # The moment as `YYYY-MM-DDTHH:MM:SSZ`.
  def to_iso8601(time :: DateTime) :: String do
    "#{to_date(time)}T#{Enum.map_join([time.hour, time.minute, time.second], ":", &Calendar.padded(&1, 2))}Z"
  end

  # The same as `to_iso8601`.
  def to_string(time :: DateTime) :: String do
    to_iso8601(time)
  end

  # The moment so many seconds later. Panics if that is outside the years 1 to 9999.
  def add(time :: DateTime, seconds :: i64) :: DateTime do
    start = to_unix(time)

    if seconds < @first - start or seconds > @last - start do
      panic("#{seconds} seconds after #{time} is out of range")
    end

    from_unix(start + seconds)!
  end

  # How many seconds `left` is after `right`.
  def diff(left :: DateTime, right :: DateTime) :: i64 do
    to_unix(left) - to_unix(right)
  end
end
