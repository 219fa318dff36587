# Reads the parts of a pattern that stand for one code point of a set: characters, escapes and `[...]`.
defmodule Regex.Escapes do
  import Regex.Class, only: [type: Ranges]

  # The text from the mistake on, and the message.
  type Failure = {:error, {String, String}}

  type Read = {:ok, {Ranges, String}} | Failure

  # A character or an escape, with the text after it.
  def character(text :: String) :: Read do
    case text do
      "\\" <> rest ->
        escape(text, rest)
      _ ->
        {point, next} = Utf8.point_at(text, 0)
        single(point, Utf8.from(text, next))
    end
  end

  defp single(point :: i64, rest :: String) :: Read do
    {:ok, {[{point, point}], rest}}
  end

  defp escape(whole :: String, text :: String) :: Read do
    letter = String.slice(text, 0, 1)
    rest = Utf8.from(text, String.byte_size(letter))
    point = Utf8.byte_at(text, 0)
    octal_end = Enum.count(Enum.take_while(0..2, &(Utf8.digit_value(Utf8.byte_at(text, &1)) < 8)))

    cond do
      letter == "" ->
        {:error, {whole, "the pattern ends with a backslash"}}
      letter in ["d", "s", "w"] ->
        {:ok, {Regex.Class.named(letter)!, rest}}
      letter in ["D", "S", "W"] ->
        {:ok, {Regex.Class.complement(Regex.Class.named(String.downcase(letter))!), rest}}
      String.contains?("afnrtv", letter) ->
        single(Utf8.byte_at("\u{7}\u{C}\n\r\t\u{B}", String.index("afnrtv", letter)!), rest)
      letter == "x" ->
        hexadecimal(whole, rest)
      letter == "0" or octal_end > 1 ->
        single(Utf8.number_between(text, 0, octal_end, 8), Utf8.from(text, octal_end))
      Utf8.digit_value(point) < 10 ->
        {:error, {whole, "a reference back to a group is not supported"}}
      point < 128 and Utf8.digit_value(point) == 36 ->
        single(point, rest)
      true ->
        {:error, {whole, "`\\#{letter}` is not supported"}}
    end
  end

  defp hexadecimal(whole :: String, text :: String) :: Read do
    {start, stop, next} = if String.starts_with?(text, "{") do
      closing = Utf8.find(text, "}", 0)
      {1, closing, closing + 1}
    else
      {0, 2, 2}
    end

    point = Utf8.number_between(text, start, min(stop, start + 8), 16)

    if stop > start and stop <= start + 8 and point >= 0 and point <= 0x10FFFF do
      single(point, Utf8.from(text, next))
    else
      {:error, {whole, "expected a code point in hexadecimal, as in `\\x41` or `\\x{1F600}`"}}
    end
  end

  # The inside of `[...]`, with the text after it. `opening` is the text from the `[` on.
  def bracketed(opening :: String, text :: String, done :: Ranges) :: Read do
    case text do
      "" ->
        {:error, {opening, "this `[` is never closed"}}
      "]" <> rest if done != [] ->
        {:ok, {done, rest}}
      _ ->
        {ranges, rest} = member(text)?
        bracketed(opening, rest, ranges ++ done)
    end
  end

  defp member(text :: String) :: Read do
    # The longest name is `[:^xdigit:]`.
    closing = Utf8.find(String.slice(text, 0, 11), ":]", 2)

    if String.starts_with?(text, "[:") and closing >= 0 do
      name = Utf8.between(text, 2, closing)

      case Regex.Class.named(String.replace_prefix(name, "^", "")) do
        ranges :: Ranges if String.length(name) > 2 and String.starts_with?(name, "^") ->
          {:ok, {Regex.Class.complement(ranges), Utf8.from(text, closing + 2)}}
        ranges :: Ranges if String.length(name) > 2 ->
          {:ok, {ranges, Utf8.from(text, closing + 2)}}
        _ ->
          {:error, {text, "there is no class `[:#{name}:]`"}}
      end
    else
      range(text)
    end
  end

  defp range(text :: String) :: Read do
    case character(text)? do
      {[{first, same}], "-" <> later} if first == same and later != "" and not String.starts_with?(later, "]") ->
        case character(later)? do
          {[{last, again}], rest} if last == again and last >= first ->
            {:ok, {[{first, last}], rest}}
          _ ->
            {:error, {text, "a range must go from one character up to another"}}
        end
      found ->
        {:ok, found}
    end
  end
end
