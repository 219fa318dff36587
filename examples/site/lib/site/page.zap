# A Markdown file under `pages/`. One with a date is a post, which the index and the feed list.
defmodule Site.Page do
  alias Markdown.{Outline, Render, Tree}
  alias Site.{Document, FrontMatter, Page, Problem, Url}

  defstruct do
    file :: String
    url :: String
    title :: String
    date :: Date | nil
    tags :: [String]
    draft :: Bool
    layout :: String
    # The first paragraph as plain text, unless the front matter gives another.
    summary :: String
    # The HTML of the body.
    content :: String
    # How long it takes to read.
    minutes :: i64
  end

  derive JSON.Encode

  @fields ["title", "date", "tags", "draft", "layout", "summary"]
  @words_per_minute 200

  def parse(file :: String, text :: String) :: Problem.Checked(Page) do
    matter = FrontMatter.parse(file, text, @fields)?
    blocks = Markdown.parse(matter.body)

    case FrontMatter.get(matter, "title", FrontMatter.text)? do
      nil ->
        Problem.fail(file, 1, "The front matter needs a `title`.")
      title ->
        page = %Page{
          file: file,
          url: Url.of_page(file),
          title: title,
          date: FrontMatter.get(matter, "date", Date.from_iso8601)?,
          tags: FrontMatter.get(matter, "tags", FrontMatter.list)? || [],
          draft: FrontMatter.get(matter, "draft", FrontMatter.flag)? == true,
          layout: FrontMatter.get(matter, "layout", FrontMatter.text)? || "page",
          summary: FrontMatter.get(matter, "summary", FrontMatter.text)? || first_paragraph(blocks),
          content: "#{Render.document(blocks, Outline.anchor)}",
          minutes: 1 + length(String.split(matter.body)) / @words_per_minute
        }

        {:ok, page}
    end
  end

  defp first_paragraph(blocks :: Tree.Document) :: String do
    paragraphs = for {:paragraph, inlines} <- blocks do
      Tree.plain(inlines)
    end

    List.first(paragraphs) || ""
  end

  # The pages that have a date, newest first.
  def posts(pages :: [Page]) :: [Page] do
    pages |> Enum.filter(&(&1.date != nil)) |> Enum.sort_by(& &1.date, :desc)
  end

  defimpl Document do
    def url(page) do
      page.url
    end

    def layout(page) do
      page.layout
    end

    def origin(page) do
      page.file
    end

    def variables(page) do
      %{"title" => page.title, "page" => JSON.Encode.to_json(page)}
    end
  end
end
