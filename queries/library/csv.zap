# Tables as text, by RFC 4180.
defmodule CSV do
  # The rows, each as its fields. They need not be equally long. An error gives its line and column.
  #
  # A row ends with LF, CRLF or CR. Empty lines and a byte order mark are skipped. The fields share the text's buffer.
  #
  #     zap> CSV.parse("name,note\nfig,\"sweet, soft\"\n")
  #     {:ok, [["name", "note"], ["fig", "sweet, soft"]]}
  def parse(text :: String, separator :: String \\ ",") :: {:ok, [[String]]} | {:error, String} do
    if separator == "" or special?(separator) do
      {:error, "the separator cannot be empty, or hold a quote or a line end"}
    else
      rows(text, separator, Utf8.after_mark(text), [])
    end
  end

  @quote 0x22

  defp special?(text :: String) :: Bool do
    List.any?(["\"", "\n", "\r"], &String.contains?(text, &1))
  end

  defp ends_row?(byte :: i64) :: Bool do
    byte == 0x0A or byte == 0x0D or byte < 0
  end

  defp separator_at?(text :: String, separator :: String, offset :: i64) :: Bool do
    Utf8.byte_at(text, offset) == Utf8.byte_at(separator, 0) and String.starts_with?(Utf8.from(text, offset), separator)
  end

  defp rows(text :: String, separator :: String, offset :: i64, done :: [[String]]) :: Result([[String]], String) do
    cond do
      offset == String.byte_size(text) ->
        {:ok, List.reverse(done)}
      ends_row?(Utf8.byte_at(text, offset)) ->
        rows(text, separator, offset + 1, done)
      true ->
        {row, next} = fields(text, separator, offset, [])?
        rows(text, separator, next, [row | done])
    end
  end

  defp fields(text :: String, separator :: String, start :: i64, done :: [String]) :: Result({[String], i64}, String) do
    is_quoted = Utf8.byte_at(text, start) == @quote

    {field, stop} = if is_quoted do
      quoted(text, start, start + 1, "")?
    else
      stop = plain_end(text, separator, start)
      {Utf8.between(text, start, stop), stop}
    end

    cond do
      ends_row?(Utf8.byte_at(text, stop)) ->
        {:ok, {List.reverse([field | done]), stop}}
      separator_at?(text, separator, stop) ->
        fields(text, separator, stop + String.byte_size(separator), [field | done])
      is_quoted ->
        {:error, "#{Utf8.position(text, stop)}: text follows a closing quote; write a quote inside a field twice"}
      true ->
        {:error, "#{Utf8.position(text, stop)}: a field that holds a quote must itself be in quotes"}
    end
  end

  defp plain_end(text :: String, separator :: String, offset :: i64) :: i64 do
    byte = Utf8.byte_at(text, offset)

    if byte == @quote or ends_row?(byte) or separator_at?(text, separator, offset) do
      offset
    else
      plain_end(text, separator, offset + 1)
    end
  end

  defp quoted(text :: String, opening :: i64, offset :: i64, before :: String) :: Result({String, i64}, String) do
    closing = Utf8.find(text, "\"", offset)

    cond do
      closing < 0 ->
        {:error, "#{Utf8.position(text, opening)}: this quote is never closed"}
      Utf8.byte_at(text, closing + 1) == @quote ->
        quoted(text, opening, closing + 2, before <> Utf8.between(text, offset, closing + 1))
      true ->
        {:ok, {before <> Utf8.between(text, offset, closing), closing + 1}}
    end
  end

  # The rows as text, each ended by LF. A field is quoted only if `parse` would otherwise misread it.
  #
  #     zap> CSV.encode([["fig", "sweet, soft"]])
  #     "fig,\"sweet, soft\"\n"
  def encode(rows :: [[String]], separator :: String \\ ",") :: String do
    # Of a longer separator, a field's end and the separator after it could spell an earlier one.
    marks = ["\u{FEFF}" | String.codepoints(separator)]

    def written(field :: String) :: String do
      if special?(field) or List.any?(marks, &String.contains?(field, &1)) do
        "\"#{String.replace(field, "\"", "\"\"")}\""
      else
        field
      end
    end

    List.foldl(rows, "", fn row, out ->
      if row == [""] do
        out <> "\"\"\n"
      else
        out <> Enum.map_join(row, separator, written) <> "\n"
      end
    end)
  end
end
