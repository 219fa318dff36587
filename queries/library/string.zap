# UTF-8 text. Lengths and indices count code points.
defmodule String do
  # The number of code points.
  #
  #     zap> String.length("naïve")
  #     5
  def length(text :: String) :: i64 do
    @string_length(text)
  end

  # The number of bytes.
  #
  #     zap> String.byte_size("naïve")
  #     6
  def byte_size(text :: String) :: i64 do
    @string_byte_size(text)
  end

  # Whether `part` occurs in the text.
  def contains?(text :: String, part :: String) :: Bool do
    @string_contains(text, part)
  end

  # Whether the text begins with `part`.
  def starts_with?(text :: String, part :: String) :: Bool do
    @string_starts_with(text, part)
  end

  # Whether the text ends with `part`.
  def ends_with?(text :: String, part :: String) :: Bool do
    @string_ends_with(text, part)
  end

  # The text without white space at either end.
  #
  #     zap> String.trim("  a b\n")
  #     "a b"
  def trim(text :: String) :: String do
    @string_trim(text)
  end

  # The text without the repeats of `part` at its start, and then without those at its end.
  #
  #     zap> String.trim("--a-b-", "-")
  #     "a-b"
  def trim(text :: String, part :: String) :: String do
    trim_trailing(trim_leading(text, part), part)
  end

  # The text in upper case, one code point for each.
  def upcase(text :: String) :: String do
    @string_upcase(text)
  end

  # The text in lower case, one code point for each.
  def downcase(text :: String) :: String do
    @string_downcase(text)
  end

  # The code points in the opposite order.
  def reverse(text :: String) :: String do
    from_charlist(List.reverse(to_charlist(text)))
  end

  # Up to `count` code points from `start`.
  #
  #     zap> String.slice("compiler", 3, 4)
  #     "pile"
  def slice(text :: String, start :: i64, count :: i64) :: String do
    @string_slice(text, start, count)
  end

  # The code point at an index, or `nil`.
  def at(text :: String, index :: i64) :: String | nil do
    found = slice(text, index, 1)
    if index < 0 or found == "" do
      nil
    else
      found
    end
  end

  # The words between runs of white space.
  #
  #     zap> String.split(" one  two ")
  #     ["one", "two"]
  def split(text :: String) :: [String] do
    @string_words(text)
  end

  # The pieces between separators, empty ones included. An empty separator gives the code points.
  #
  #     zap> String.split("a,,b", ",")
  #     ["a", "", "b"]
  def split(text :: String, separator :: String) :: [String] do
    @string_split(text, separator)
  end

  # The text with every occurrence of `old` replaced. An empty one occurs around each code point.
  #
  #     zap> String.replace("a-b-c", "-", "+")
  #     "a+b+c"
  def replace(text :: String, old :: String, new :: String) :: String do
    if old == "" do
      join(["" | List.concat(codepoints(text), [""])], new)
    else
      join(split(text, old), new)
    end
  end

  # The pieces, with the separator between them.
  def join(pieces :: [String], separator :: String) :: String do
    @string_join(pieces, separator)
  end

  # The text `count` times over.
  def duplicate(text :: String, count :: i64) :: String do
    join(List.duplicate(text, count), "")
  end

  # Fills the text to a width, on the left.
  #
  #     zap> String.pad_leading("7", 3, "0")
  #     "007"
  def pad_leading(text :: String, width :: i64, fill :: String \\ " ") :: String do
    padding(text, width, fill) <> text
  end

  # Fills the text to a width, on the right.
  #
  #     zap> String.pad_trailing("fig", 5)
  #     "fig  "
  def pad_trailing(text :: String, width :: i64, fill :: String \\ " ") :: String do
    text <> padding(text, width, fill)
  end

  defp padding(text :: String, width :: i64, fill :: String) :: String do
    missing = max(width, 0) - length(text)
    slice(duplicate(fill, missing), 0, missing)
  end

  # Each code point as a string.
  def codepoints(text :: String) :: [String] do
    split(text, "")
  end

  # Each code point as a number.
  def to_charlist(text :: String) :: [i64] do
    @string_to_charlist(text)
  end

  # The text of the code points. Panics on a number that is not one.
  def from_charlist(points :: [i64]) :: String do
    @string_from_charlist(points)
  end

  # The bytes of the text.
  def to_bytes(text :: String) :: [u8] do
    @string_to_bytes(text)
  end

  # The text of the bytes, if they are UTF-8.
  def from_bytes(bytes :: [u8]) :: {:ok, String} | {:error, String} do
    @string_from_bytes(bytes)
  end

  # The lines, without their LF or CRLF. A line end at the very end starts no further line.
  #
  #     zap> String.lines("a\r\n\nb\n")
  #     ["a", "", "b"]
  def lines(text :: String) :: [String] do
    lines_from(text, 0)
  end

  defp lines_from(text :: String, start :: i64) :: [String] do
    stop = Utf8.find(text, "\n", start)

    cond do
      start == byte_size(text) ->
        []
      stop < 0 ->
        [Utf8.from(text, start)]
      stop > start and Utf8.byte_at(text, stop - 1) == 0x0D ->
        [Utf8.between(text, start, stop - 1) | lines_from(text, stop + 1)]
      true ->
        [Utf8.between(text, start, stop) | lines_from(text, stop + 1)]
    end
  end

  # The text without white space at its start.
  def trim_leading(text :: String) :: String do
    case trim(text) do
      "" ->
        ""
      kept ->
        Utf8.from(text, Utf8.find(text, slice(kept, 0, 1), 0))
    end
  end

  # The text without the repeats of `part` at its start.
  #
  #     zap> String.trim_leading("0070", "0")
  #     "70"
  def trim_leading(text :: String, part :: String) :: String do
    if part != "" and starts_with?(text, part) do
      trim_leading(replace_prefix(text, part, ""), part)
    else
      text
    end
  end

  # The text without white space at its end.
  def trim_trailing(text :: String) :: String do
    case trim(text) do
      "" ->
        ""
      kept ->
        Utf8.between(text, 0, byte_size(text) - byte_size(trim_leading(text)) + byte_size(kept))
    end
  end

  # The text without the repeats of `part` at its end.
  #
  #     zap> String.trim_trailing("/docs//", "/")
  #     "/docs"
  def trim_trailing(text :: String, part :: String) :: String do
    if part != "" and ends_with?(text, part) do
      trim_trailing(replace_suffix(text, part, ""), part)
    else
      text
    end
  end

  # The first code point in upper case, and the rest in lower case.
  #
  #     zap> String.capitalize("éCOLE")
  #     "École"
  def capitalize(text :: String) :: String do
    upcase(slice(text, 0, 1)) <> downcase(slice(text, 1, byte_size(text)))
  end

  # The index of the code point at which `part` first occurs, or `nil`.
  #
  #     zap> String.index("banana", "na")
  #     2
  def index(text :: String, part :: String) :: i64 | nil do
    offset = Utf8.find(text, part, 0)

    if offset >= 0 do
      length(Utf8.between(text, 0, offset))
    end
  end

  # What comes before the first separator and what comes after it, or `nil`.
  #
  #     zap> String.split_once("k=v=w", "=")
  #     {"k", "v=w"}
  def split_once(text :: String, separator :: String) :: {String, String} | nil do
    offset = Utf8.find(text, separator, 0)

    if offset >= 0 do
      {Utf8.between(text, 0, offset), Utf8.from(text, offset + byte_size(separator))}
    end
  end

  # The text with `new` in place of `old`, if it starts with that.
  def replace_prefix(text :: String, old :: String, new :: String) :: String do
    if starts_with?(text, old) do
      new <> Utf8.from(text, byte_size(old))
    else
      text
    end
  end

  # The text with `new` in place of `old`, if it ends with that.
  def replace_suffix(text :: String, old :: String, new :: String) :: String do
    if ends_with?(text, old) do
      Utf8.between(text, 0, byte_size(text) - byte_size(old)) <> new
    else
      text
    end
  end
end
