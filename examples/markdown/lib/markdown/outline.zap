# A document's headings, their anchors, and a table of contents made from them.
defmodule Markdown.Outline do
  import Markdown.Text, only: [punctuation?: 1]
  import Markdown.Tree

  type Heading = {i64, String}

  def headings(document :: Document) :: [Heading] do
    for {:heading, level, title} <- walk(document) do
      {level, plain(title)}
    end
  end

  def anchor(title :: String) :: String do
    title
    |> String.downcase()
    |> String.codepoints()
    |> List.reject(&(punctuation?(&1) and &1 != "-"))
    |> String.join("")
    |> String.split()
    |> String.join("-")
  end

  # A list of links, nested as the headings are.
  def contents([] :: [Heading]) :: Document do
    []
  end

  def contents(all :: [Heading]) :: Document do
    [{:list, :bullets, :tight, entries(all)}]
  end

  defp entries([] :: [Heading]) :: [Document] do
    []
  end

  defp entries([{level, title} | rest] :: [Heading]) :: [Document] do
    {inside, later} = Enum.split_while(rest, fn {other, _} -> other > level end)
    link = {:link, {"#" <> anchor(title), nil}, [{:text, title}]}
    [[{:paragraph, [link]} | contents(inside)] | entries(later)]
  end
end
