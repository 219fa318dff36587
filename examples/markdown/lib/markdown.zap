# Turns Markdown into HTML: most of CommonMark, with tables and struck text. HTML in the source is shown as text.
defmodule Markdown do
  alias Markdown.{Blocks, Html, Inlines, Links, Options, Outline, Render, Text, Tree}

  def parse(source :: String) :: Tree.Document do
    {blocks, labels} = source |> Text.lines() |> Blocks.parse() |> Links.extract()

    Tree.map_text(blocks, &Inlines.parse(&1, labels))
  end

  def to_html(source :: String, options :: Options \\ %Options{}) :: String do
    def anchor(title :: String) :: String | nil do
      if options.contents do
        Outline.anchor(title)
      end
    end

    document = parse(source)
    headings = Outline.headings(document)

    body = if options.contents do
      Render.document(Outline.contents(headings) ++ document, anchor)
    else
      Render.document(document, anchor)
    end

    case {options.page, headings} do
      {false, _} ->
        "#{body}"
      {true, []} ->
        "#{Html.page("Untitled", body)}"
      {true, [{_, title} | _]} ->
        "#{Html.page(title, body)}"
    end
  end

  # The HTML for some Markdown, after a table of its headings if `contents` is true.
  export def preview(source :: String, contents :: Bool) :: String do
    to_html(source, %Options{contents: contents})
  end

  def main(words) do
    with {:ok, options} <- Options.parse(words),
         {:ok, source} <- read(options.input),
         {:ok, _} <- write(options.output, to_html(source, options)) do
      nil
    else
      {:error, message} ->
        IO.warn(message)
        System.halt(1)
    end
  end

  defp read(nil :: Nil) :: Result.Result(String, String) do
    {:ok, IO.read_all()}
  end

  defp read(path :: String) :: Result.Result(String, String) do
    IO.read_file(path)
  end

  defp write(nil :: Nil, html :: String) :: Result.Result(Nil, String) do
    {:ok, print(html)}
  end

  defp write(path :: String, html :: String) :: Result.Result(Nil, String) do
    IO.write_file(path, html)
  end
end
