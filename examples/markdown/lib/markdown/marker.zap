# The bullet or number that opens a list item.
defmodule Markdown.Marker do
  import Markdown.Text

  defstruct do
    sign :: String
    number :: i64 | nil = nil
    # The column at which the item's content starts.
    width :: i64
  end

  def read(line :: String) :: Markdown.Marker | nil do
    margin = indent(line)
    text = drop(line, margin)
    digits = span(text, digit?)
    sign = String.slice(text, digits, 1)
    after_sign = drop(text, digits + 1)
    gap = indent(after_sign)
    padding = if gap > 4 or blank?(after_sign) do
      1
    else
      gap
    end
    width = margin + digits + 1 + padding

    cond do
      margin > 3 or (gap == 0 and after_sign != "") ->
        nil
      digits == 0 and sign in ["-", "+", "*"] ->
        %Markdown.Marker{sign: sign, width: width}
      digits > 0 and digits < 10 and (sign == "." or sign == ")") ->
        %Markdown.Marker{sign: sign, number: string_to_i64(String.slice(text, 0, digits))!, width: width}
      true ->
        nil
    end
  end

  def numbering(marker :: Markdown.Marker) :: Markdown.Tree.Numbering do
    case marker.number do
      nil ->
        :bullets
      first ->
        {:from, first}
    end
  end
end
