# Tables: a row of headings, a row of dashes, then the body.
defmodule Markdown.Table do
  import Markdown.Text
  import Markdown.Tree, only: [type: Alignment]

  def parse(line :: String, rest :: [String]) :: Markdown.Blocks.Step | nil do
    with [ruler | below] <- rest,
         true <- String.contains?(line, "|"),
         head = cells(line),
         {:ok, alignments} <- alignments(cells(ruler)),
         true <- length(alignments) == length(head) do
      def row(text :: String) :: [String] do
        text |> cells() |> List.concat(List.duplicate("", length(head))) |> List.take(length(head))
      end

      {rows, later} = Enum.split_while(below, row?)
      {{:table, alignments, head, List.map(rows, row)}, later}
    else
      _ ->
        nil
    end
  end

  defp row?(line :: String) :: Bool do
    Markdown.Line.kind(line) == :text
  end

  # The bars at either end are optional, and `\|` is a bar within a cell.
  def cells(line :: String) :: [String] do
    case String.codepoints(String.trim(line)) do
      ["|" | chars] ->
        divide(chars, "")
      chars ->
        divide(chars, "")
    end
  end

  defp divide(chars :: [String], cell :: String) :: [String] do
    case chars do
      [] if cell == "" ->
        []
      [] ->
        [String.trim(cell)]
      ["\\", "|" | rest] ->
        divide(rest, cell <> "|")
      ["|" | rest] ->
        [String.trim(cell) | divide(rest, "")]
      [char | rest] ->
        divide(rest, cell <> char)
    end
  end

  defp alignments([] :: [String]) :: {:ok, [Alignment]} | :error do
    {:ok, []}
  end

  defp alignments([cell | rest] :: [String]) :: {:ok, [Alignment]} | :error do
    dashes = cell |> drop(min(run(cell, ":"), 1)) |> String.trim_trailing(":")

    with true <- dashes != "" and String.trim_trailing(dashes, "-") == "",
         {:ok, others} <- alignments(rest) do
      {:ok, [alignment(String.starts_with?(cell, ":"), String.ends_with?(cell, ":")) | others]}
    else
      _ ->
        :error
    end
  end

  defp alignment(colon_before :: Bool, colon_after :: Bool) :: Alignment do
    case {colon_before, colon_after} do
      {true, true} ->
        :center
      {true, false} ->
        :left
      {false, true} ->
        :right
      {false, false} ->
        nil
    end
  end
end
