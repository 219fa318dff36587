# UTF-8 text. Lengths and indices count code points.
defmodule String do
  # The number of code points.
  def length(text :: String) :: i64 do
    @string_length(text)
  end

  # The number of bytes.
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
  def trim(text :: String) :: String do
    @string_trim(text)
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
  def split(text :: String) :: [String] do
    @string_words(text)
  end

  # The pieces between separators, empty ones included. An empty separator gives the code points.
  def split(text :: String, separator :: String) :: [String] do
    @string_split(text, separator)
  end

  # The text with every occurrence of `old` replaced. An empty one occurs around each code point.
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
  def pad_leading(text :: String, width :: i64, fill :: String) :: String do
    padding(text, width, fill) <> text
  end

  # Fills the text to a width, on the right.
  def pad_trailing(text :: String, width :: i64, fill :: String) :: String do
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
end
