# Reading a string by the offsets of its bytes, in constant time. A cut must not fall inside a code point.
defmodule Utf8 do
  # The byte at an offset, or -1 outside the text.
  def byte_at(text :: String, offset :: i64) :: i64 do
    @string_byte_at(text, offset)
  end

  # The text from one offset up to another. It shares the text's buffer.
  def between(text :: String, from :: i64, to :: i64) :: String do
    @string_between(text, from, to)
  end

  # The text from an offset on.
  def from(text :: String, offset :: i64) :: String do
    between(text, offset, String.byte_size(text))
  end

  # The offset of the first `part` at or after `from`, or -1.
  def find(text :: String, part :: String, from :: i64) :: i64 do
    @string_find(text, part, from)
  end

  # The code point at an offset, or -1 at the end, and the offset after it.
  def point_at(text :: String, offset :: i64) :: {i64, i64} do
    first = byte_at(text, offset)

    cond do
      first < 0x80 ->
        {first, offset + 1}
      first < 0xE0 ->
        continued(text, first - 0xC0, offset + 1, offset + 2)
      first < 0xF0 ->
        continued(text, first - 0xE0, offset + 1, offset + 3)
      true ->
        continued(text, first - 0xF0, offset + 1, offset + 4)
    end
  end

  defp continued(text :: String, point :: i64, offset :: i64, stop :: i64) :: {i64, i64} do
    if offset == stop do
      {point, stop}
    else
      continued(text, point * 64 + byte_at(text, offset) - 0x80, offset + 1, stop)
    end
  end

  # The offset after a byte order mark, or 0.
  def after_mark(text :: String) :: i64 do
    case point_at(text, 0) do
      {0xFEFF, next} ->
        next
      _ ->
        0
    end
  end

  # What a digit or a letter counts in bases up to 36. Anything else gives 36.
  def digit_value(point :: i64) :: i64 do
    cond do
      point >= 0x30 and point <= 0x39 ->
        point - 0x30
      point >= 0x41 and point <= 0x5A ->
        point - 0x41 + 10
      point >= 0x61 and point <= 0x7A ->
        point - 0x61 + 10
      true ->
        36
    end
  end

  # The number that exactly the bytes from one offset up to another spell, or -1. It must fit `i64`.
  def number_between(text :: String, from :: i64, to :: i64, base :: i64) :: i64 do
    Enum.reduce_while(from..(to - 1), 0, fn offset, number ->
      digit = digit_value(byte_at(text, offset))

      if digit < base do
        {:cont, number * base + digit}
      else
        {:halt, -1}
      end
    end)
  end

  # The offset after the decimal digits that start at `offset`.
  def after_digits(text :: String, offset :: i64) :: i64 do
    byte = byte_at(text, offset)

    if byte >= 0x30 and byte <= 0x39 do
      after_digits(text, offset + 1)
    else
      offset
    end
  end

  # An offset as "line 2, column 7". A line ends with LF, CRLF or CR.
  def position(text :: String, offset :: i64) :: String do
    before = between(text, min(after_mark(text), offset), offset)
    lines = before |> String.replace("\r\n", "\n") |> String.replace("\r", "\n") |> String.split("\n")
    "line #{length(lines)}, column #{String.length(List.last(lines)!) + 1}"
  end
end
