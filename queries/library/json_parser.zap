# Reads JSON text. Each function takes the offset of a byte, and gives what it read with the offset after it.
defmodule JSON.Parser do
  import Utf8, only: [byte_at: 2, between: 3, after_digits: 2]
  import JSON, only: [type: Value]

  type Read(a) = {:ok, {a, i64}} | {:error, String}

  @max_depth 1000

  # The value of a whole text.
  def parse(text :: String) :: Result(Value, String) do
    {found, stop} = value(text, skip(text, Utf8.after_mark(text)), 0)?

    if skip(text, stop) == String.byte_size(text) do
      {:ok, found}
    else
      expected(text, skip(text, stop), "the end of the text")
    end
  end

  defp failure(text :: String, offset :: i64, message :: String) :: {:error, String} do
    {:error, "#{Utf8.position(text, offset)}: #{message}"}
  end

  defp expected(text :: String, offset :: i64, wanted :: String) :: {:error, String} do
    case String.slice(Utf8.from(text, offset), 0, 1) do
      "" ->
        failure(text, offset, "expected #{wanted}, but the text ends")
      found ->
        failure(text, offset, "expected #{wanted}, found #{inspect(found)}")
    end
  end

  defp skip(text :: String, offset :: i64) :: i64 do
    byte = byte_at(text, offset)

    if byte <= 0x20 and (byte == 0x20 or byte == 0x0A or byte == 0x0D or byte == 0x09) do
      skip(text, offset + 1)
    else
      offset
    end
  end

  defp value(text :: String, offset :: i64, depth :: i64) :: Read(Value) do
    case byte_at(text, offset) do
      0x22 ->
        {found, stop} = string(text, offset + 1)?
        {:ok, {found, stop}}
      opening if (opening == 0x5B or opening == 0x7B) and depth == @max_depth ->
        failure(text, offset, "arrays and objects are nested more than #{@max_depth} deep")
      0x5B ->
        array(text, skip(text, offset + 1), depth + 1)
      0x7B ->
        object(text, skip(text, offset + 1), depth + 1)
      0x74 ->
        word(text, offset, "true", true)
      0x66 ->
        word(text, offset, "false", false)
      0x6E ->
        word(text, offset, "null", nil)
      0x2D ->
        number(text, offset, offset + 1)
      digit if digit >= 0x30 and digit <= 0x39 ->
        number(text, offset, offset)
      _ ->
        expected(text, offset, "a value")
    end
  end

  defp word(text :: String, offset :: i64, spelling :: String, meaning :: Value) :: Read(Value) do
    if String.starts_with?(Utf8.from(text, offset), spelling) do
      {:ok, {meaning, offset + String.byte_size(spelling)}}
    else
      failure(text, offset, "expected `#{spelling}`")
    end
  end

  defp array(text :: String, offset :: i64, depth :: i64) :: Read(Value) do
    if byte_at(text, offset) == 0x5D do
      {:ok, {[], offset + 1}}
    else
      elements(text, offset, depth, [])
    end
  end

  defp elements(text :: String, offset :: i64, depth :: i64, done :: [Value]) :: Read(Value) do
    {element, stop} = value(text, offset, depth)?
    next = skip(text, stop)

    case byte_at(text, next) do
      0x2C ->
        elements(text, skip(text, next + 1), depth, [element | done])
      0x5D ->
        {:ok, {List.reverse([element | done]), next + 1}}
      _ ->
        expected(text, next, "`,` or `]`")
    end
  end

  defp object(text :: String, offset :: i64, depth :: i64) :: Read(Value) do
    if byte_at(text, offset) == 0x7D do
      {:ok, {%{}, offset + 1}}
    else
      members(text, offset, depth, %{})
    end
  end

  defp past(text :: String, offset :: i64, byte :: i64, wanted :: String) :: Result(i64, String) do
    if byte_at(text, offset) == byte do
      {:ok, offset + 1}
    else
      expected(text, offset, wanted)
    end
  end

  defp members(text :: String, offset :: i64, depth :: i64, done :: %{String => Value}) :: Read(Value) do
    {key, key_end} = string(text, past(text, offset, 0x22, "a key in double quotes")?)?
    {member, stop} = value(text, skip(text, past(text, skip(text, key_end), 0x3A, "`:`")?), depth)?
    next = skip(text, stop)

    case byte_at(text, next) do
      0x2C ->
        members(text, skip(text, next + 1), depth, Map.put(done, key, member))
      0x7D ->
        {:ok, {Map.put(done, key, member), next + 1}}
      _ ->
        expected(text, next, "`,` or `}`")
    end
  end

  defp string(text :: String, start :: i64) :: Read(String) do
    stop = JSON.Writer.plain_end(text, start)

    if byte_at(text, stop) == 0x22 do
      {:ok, {between(text, start, stop), stop + 1}}
    else
      escaped(text, stop, between(text, start, stop))
    end
  end

  defp escaped(text :: String, offset :: i64, before :: String) :: Read(String) do
    case byte_at(text, offset) do
      0x22 ->
        {:ok, {before, offset + 1}}
      0x5C ->
        {meaning, next} = escape(text, offset + 1)?
        stop = JSON.Writer.plain_end(text, next)
        escaped(text, stop, before <> meaning <> between(text, next, stop))
      _ ->
        expected(text, offset, "the rest of a string")
    end
  end

  defp escape(text :: String, offset :: i64) :: Read(String) do
    letter = String.slice(Utf8.from(text, offset), 0, 1)

    case String.index("\"\\/bfnrt", letter) do
      index :: i64 if letter != "" ->
        {:ok, {between("\"\\/\u{8}\u{C}\n\r\t", index, index + 1), offset + 1}}
      _ if letter == "u" ->
        unicode(text, offset + 1)
      _ ->
        expected(text, offset, "one of `\"\\/bfnrtu` after a backslash")
    end
  end

  defp unicode(text :: String, offset :: i64) :: Read(String) do
    first = Utf8.number_between(text, offset, offset + 4, 16)
    second = Utf8.number_between(text, offset + 6, offset + 10, 16)
    has_second = byte_at(text, offset + 4) == 0x5C and byte_at(text, offset + 5) == 0x75

    cond do
      first < 0 ->
        failure(text, offset, "expected four hexadecimal digits")
      first < 0xD800 or first > 0xDFFF ->
        {:ok, {String.from_charlist([first]), offset + 4}}
      first < 0xDC00 and has_second and second >= 0xDC00 and second <= 0xDFFF ->
        {:ok, {String.from_charlist([0x10000 + (first - 0xD800) * 0x400 + second - 0xDC00]), offset + 10}}
      true ->
        failure(text, offset - 2, "this is half of a surrogate pair, which is no character")
    end
  end

  defp digits(text :: String, offset :: i64) :: Result(i64, String) do
    stop = after_digits(text, offset)

    if stop > offset do
      {:ok, stop}
    else
      expected(text, offset, "a digit")
    end
  end

  defp number(text :: String, start :: i64, first_digit :: i64) :: Read(Value) do
    whole_end = digits(text, first_digit)?

    fraction_end = if byte_at(text, whole_end) == 0x2E do
      digits(text, whole_end + 1)?
    else
      whole_end
    end

    stop = case {byte_at(text, fraction_end), byte_at(text, fraction_end + 1)} do
      {letter, _} if letter != 0x65 and letter != 0x45 ->
        fraction_end
      {_, sign} if sign == 0x2B or sign == 0x2D ->
        digits(text, fraction_end + 2)?
      _ ->
        digits(text, fraction_end + 1)?
    end

    spelling = between(text, start, stop)

    cond do
      byte_at(text, first_digit) == 0x30 and whole_end > first_digit + 1 ->
        failure(text, first_digit, "a number cannot start with 0")
      stop > whole_end ->
        float(text, spelling, stop)
      true ->
        case string_to_i64(spelling) do
          {:ok, integer} ->
            {:ok, {integer, stop}}
          {:error, _} ->
            float(text, spelling, stop)
        end
    end
  end

  defp float(text :: String, spelling :: String, stop :: i64) :: Read(Value) do
    case string_to_f64(spelling) do
      {:ok, found} if found - found == 0.0 ->
        {:ok, {found, stop}}
      _ ->
        failure(text, stop - String.byte_size(spelling), "this number is too large")
    end
  end
end
