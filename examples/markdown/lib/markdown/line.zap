# What a line looks like, taken by itself.
defmodule Markdown.Line do
  alias Markdown.Marker
  import Markdown.Text

  type Fence = {:fence, String, i64, String}

  type Kind = :blank | :rule | :indented | :text | Fence | {:heading, i64, String} | {:quote, String} | {:item, Marker}

  def kind(line :: String) :: Kind do
    # Each of these gives way to the next when its refinement fails, and the last to `opening` in the module.
    def opening(_text :: String) :: Kind if indent(line) >= 4 do
      :indented
    end

    def opening(text :: String) :: Kind if not rule?(text) and Marker.read(line) != nil do
      {:item, Marker.read(line)!}
    end

    if blank?(line) do
      :blank
    else
      opening(drop(line, indent(line)))
    end
  end

  defp opening(text :: String) :: Kind if rule?(text) do
    :rule
  end

  defp opening(text :: String) :: Kind do
    first = String.slice(text, 0, 1)
    count = run(text, first)
    rest = drop(text, count)

    case first do
      ">" ->
        {:quote, dedent(drop(text, 1), 1)}
      "#" if count <= 6 and (rest == "" or indent(rest) > 0) ->
        {:heading, count, without_closing_hashes(String.trim(rest))}
      "`" if count >= 3 and not String.contains?(rest, "`") ->
        {:fence, first, count, String.trim(rest)}
      "~" if count >= 3 ->
        {:fence, first, count, String.trim(rest)}
      _ ->
        :text
    end
  end

  defp rule?(text :: String) :: Bool do
    sign = String.slice(text, 0, 1)

    String.contains?("-*_", sign) and span(text, &(&1 in [sign, " "])) == String.length(text) and
      length(String.split(text, sign)) > 3
  end

  defp without_closing_hashes(title :: String) :: String do
    bare = String.trim_trailing(title, "#")

    if bare == "" or String.ends_with?(bare, " ") do
      String.trim(bare)
    else
      title
    end
  end

  # The level of the heading that this line makes of the paragraph above it.
  def underline(line :: String) :: i64 | nil do
    text = String.trim(line)

    cond do
      text == "" or indent(line) > 3 ->
        nil
      String.trim_trailing(text, "=") == "" ->
        1
      String.trim_trailing(text, "-") == "" ->
        2
      true ->
        nil
    end
  end

  def closes?(line :: String, {:fence, sign, size, _} :: Fence) :: Bool do
    text = String.trim(line)
    indent(line) < 4 and String.length(text) >= size and String.trim_trailing(text, sign) == ""
  end

  # Whether a paragraph goes on through this line.
  def continues?(line :: String) :: Bool do
    case kind(line) do
      {:item, marker} ->
        blank?(drop(line, marker.width)) or (marker.number != nil and marker.number != 1)
      other ->
        other == :text or other == :indented
    end
  end
end
