# Writes JSON text. Each function appends to `out`.
defmodule JSON.Writer do
  import JSON, only: [type: Value]

  # `margin` is the line end and the indentation of the value's own line, or `nil` for no white space at all.
  def write(out :: String, value :: Value, margin :: String | nil) :: String do
    case value do
      nil ->
        out <> "null"
      flag :: Bool ->
        out <> to_string(flag)
      integer :: i64 ->
        out <> to_string(integer)
      float :: f64 if float - float == 0.0 ->
        out <> to_string(float)
      _ :: f64 ->
        out <> "null"
      text :: String ->
        string(out, text)
      elements :: [Value] ->
        listed(out <> "[", elements, margin, write) <> "]"
      members :: %{String => Value} ->
        listed(out <> "{", Map.to_list(members), margin, member) <> "}"
    end
  end

  defp member(out :: String, {key, value} :: {String, Value}, margin :: String | nil) :: String do
    if margin == nil do
      write(string(out, key) <> ":", value, margin)
    else
      write(string(out, key) <> ": ", value, margin)
    end
  end

  defp listed(
    out :: String,
    items :: [a],
    margin :: String | nil,
    f :: (String, a, String | nil -> String)
  ) :: String do
    case {items, margin} do
      {[], _} ->
        out
      {[first | rest], nil} ->
        List.foldl(rest, f(out, first, nil), &f(&2 <> ",", &1, nil))
      {[first | rest], outer :: String} ->
        inner = outer <> "  "
        List.foldl(rest, f(out <> inner, first, inner), &f(&2 <> "," <> inner, &1, inner)) <> outer
    end
  end

  defp string(out :: String, text :: String) :: String do
    escaped(out <> "\"", text, 0) <> "\""
  end

  defp escaped(out :: String, text :: String, start :: i64) :: String do
    stop = plain_end(text, start)
    more = out <> Utf8.between(text, start, stop)

    if stop == String.byte_size(text) do
      more
    else
      escaped(more <> escape(Utf8.between(text, stop, stop + 1)), text, stop + 1)
    end
  end

  defp escape(character :: String) :: String do
    case String.index("\"\\\u{8}\u{C}\n\r\t", character) do
      nil ->
        "\\u" <> String.pad_leading(String.downcase(Integer.to_string(Utf8.byte_at(character, 0), 16)), 4, "0")
      index :: i64 ->
        "\\" <> String.slice("\"\\bfnrt", index, 1)
    end
  end

  # The offset of the next byte that a JSON string cannot hold as it is, or of the end.
  def plain_end(text :: String, offset :: i64) :: i64 do
    byte = Utf8.byte_at(text, offset)

    if byte < 0x20 or byte == 0x22 or byte == 0x5C do
      offset
    else
      plain_end(text, offset + 1)
    end
  end
end
