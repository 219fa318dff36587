# Groups lines into blocks. Their text is left for the inline parser.
defmodule Markdown.Blocks do
  alias Markdown.{Line, Lists, Table}
  import Markdown.Text

  type Raw = Markdown.Tree.Block(String)
  type Step = {Raw, [String]}

  def parse(lines :: [String]) :: [Raw] do
    case List.drop_while(lines, blank?) do
      [] ->
        []
      [line | rest] ->
        {block, later} = next(line, rest)
        [block | parse(later)]
    end
  end

  # The block that starts at `line`, and the lines after it.
  def next(line :: String, rest :: [String]) :: Step do
    case Line.kind(line) do
      :rule ->
        {:rule, rest}
      :indented ->
        indented([line | rest])
      {:heading, level, title} ->
        {{:heading, level, title}, rest}
      {:quote, first} ->
        quoted(rest, [first])
      {:item, marker} ->
        Lists.parse(marker, [line | rest])
      fence :: Line.Fence ->
        fenced(fence, indent(line), rest)
      _ ->
        case Table.parse(line, rest) do
          nil ->
            paragraph(rest, dedent(line, 3))
          step ->
            step
        end
    end
  end

  defp indented(lines :: [String]) :: Step do
    indented = List.take_while(lines, &(blank?(&1) or indent(&1) >= 4))
    body = indented |> List.reverse() |> List.drop_while(blank?) |> List.reverse()
    {{:code, "", body |> List.map(&(dedent(&1, 4) <> "\n")) |> String.join("")}, List.drop(lines, length(body))}
  end

  defp fenced(fence :: Line.Fence, margin :: i64, lines :: [String]) :: Step do
    {_, _, _, info} = fence
    {body, rest} = Enum.split_while(lines, &(not Line.closes?(&1, fence)))
    language = info |> String.split(" ") |> hd()
    {{:code, language, body |> List.map(&(dedent(&1, margin) <> "\n")) |> String.join("")}, List.drop(rest, 1)}
  end

  defp quoted([line | rest] :: [String], [last | earlier] :: [String]) :: Step do
    case Line.kind(line) do
      {:quote, content} ->
        quoted(rest, [content, last | earlier])
      :text if Line.kind(last) == :text ->
        quoted(rest, [line, last | earlier])
      _ ->
        {{:quote, parse(List.reverse([last | earlier]))}, [line | rest]}
    end
  end

  defp quoted(rest :: [String], inside :: [String]) :: Step do
    {{:quote, parse(List.reverse(inside))}, rest}
  end

  defp paragraph([] :: [String], text :: String) :: Step do
    {{:paragraph, String.trim(text)}, []}
  end

  defp paragraph([line | rest] :: [String], text :: String) :: Step do
    case Line.underline(line) do
      level :: i64 ->
        {{:heading, level, String.trim(text)}, rest}
      nil if Line.continues?(line) ->
        paragraph(rest, text <> "\n" <> drop(line, indent(line)))
      nil ->
        {{:paragraph, String.trim(text)}, [line | rest]}
    end
  end
end
