# Lists: where each item ends, and whether blank lines space them out.
defmodule Markdown.Lists do
  alias Markdown.{Line, Marker}
  import Markdown.Text

  type Item = [String]

  def parse(first :: Marker, lines :: [String]) :: Markdown.Blocks.Step do
    {items, spaced, rest} = items(first, lines, [], false)
    {contents, gaps} = items |> List.map(blocks) |> List.unzip()

    spacing = if spaced or true in gaps do
      :loose
    else
      :tight
    end

    {{:list, Marker.numbering(first), spacing, contents}, rest}
  end

  defp items(marker :: Marker, lines :: [String], done :: [Item], spaced :: Bool) :: {[Item], Bool, [String]} do
    {item, rest} = item(marker.width, tl(lines), [drop(hd(lines), marker.width)])
    {blanks, later} = Enum.split_while(rest, blank?)

    with [line | _] <- later,
         {:item, next} <- Line.kind(line),
         true <- next.sign == marker.sign do
      items(next, later, [item | done], spaced or blanks != [])
    else
      _ ->
        {List.reverse([item | done]), spaced, rest}
    end
  end

  # The lines of one item, moved to the margin, and those after it. `taken` is last to first.
  defp item(width :: i64, lines :: [String], taken :: [String]) :: {Item, [String]} do
    {blanks, later} = Enum.split_while(lines, blank?)

    case later do
      [line | rest] if indent(line) >= width ->
        item(width, rest, [drop(line, width) | blanks ++ taken])
      [line | rest] if blanks == [] and Line.kind(line) == :text and Line.kind(hd(taken)) == :text ->
        item(width, rest, [line | taken])
      _ ->
        {List.reverse(taken), lines}
    end
  end

  # An item's blocks, and whether a blank line stands between two of them.
  defp blocks(item :: Item) :: {[Markdown.Blocks.Raw], Bool} do
    case List.drop_while(item, blank?) do
      [] ->
        {[], false}
      [line | rest] ->
        {block, later} = Markdown.Blocks.next(line, rest)
        {others, has_gap} = blocks(later)
        {[block | others], has_gap or (later != [] and blank?(hd(later)))}
    end
  end
end
