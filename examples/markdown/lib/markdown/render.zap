# From a document to HTML.
defmodule Markdown.Render do
  import Markdown.Html
  import Markdown.Tree

  type Text = [Inline]

  # `anchor` gives the `id` of a heading from its title.
  def document(blocks :: Document, anchor :: (String -> String | nil)) :: Markup do
    def block(one :: Block(Text)) :: Markup do
      case one do
        :rule ->
          line(empty("hr", []))
        {:heading, level, title} ->
          line(element("h#{level}", [{"id", anchor(plain(title))}], inlines(title)))
        {:paragraph, content} ->
          line(tag(:p, inlines(content)))
        {:code, language, code} ->
          line(tag(:pre, element("code", [{"class", class_of(language)}], text(code))))
        {:quote, children} ->
          section("blockquote", [], List.map(children, block))
        {:list, numbering, :loose, items} ->
          list(numbering, List.map(items, loose_item))
        {:list, numbering, :tight, items} ->
          list(numbering, List.map(items, tight_item))
        {:table, alignments, head, rows} ->
          table(alignments, head, rows)
      end
    end

    def loose_item(children :: Document) :: Markup do
      section("li", [], List.map(children, block))
    end

    # A tight item's paragraphs have no tags.
    def tight_item(children :: Document) :: Markup do
      def parts(rest :: Document, starts_line :: Bool) :: [Markup] do
        case rest do
          [] ->
            []
          [{:paragraph, content} | others] ->
            [inlines(content) | parts(others, false)]
          [other | others] if starts_line ->
            [block(other) | parts(others, true)]
          _ ->
            [text("\n") | parts(rest, true)]
        end
      end

      line(tag(:li, join(parts(children, false))))
    end

    join(List.map(blocks, block))
  end

  defp class_of("" :: String) :: String | nil do
    nil
  end

  defp class_of(language :: String) :: String | nil do
    "language-#{language}"
  end

  defp list(numbering :: Numbering, items :: [Markup]) :: Markup do
    case numbering do
      :bullets ->
        section("ul", [], items)
      {:from, 1} ->
        section("ol", [], items)
      {:from, first} ->
        section("ol", [{"start", "#{first}"}], items)
    end
  end

  defp table(alignments :: [Alignment], head :: [Text], rows :: [[Text]]) :: Markup do
    def row(name :: String, cells :: [Text]) :: Markup do
      def cell({alignment, content} :: {Alignment, Text}) :: Markup do
        style = if alignment != nil do
          "text-align:#{alignment}"
        end

        line(element(name, [{"style", style}], inlines(content)))
      end

      section("tr", [], List.map(List.zip(alignments, cells), cell))
    end

    top = section("thead", [], [row("th", head)])

    if rows == [] do
      section("table", [], [top])
    else
      section("table", [], [top, section("tbody", [], List.map(rows, &row("td", &1)))])
    end
  end

  def inlines(content :: Text) :: Markup do
    join(List.map(content, inline))
  end

  defp inline(one :: Inline) :: Markup do
    case one do
      :soft_break ->
        text("\n")
      :hard_break ->
        line(empty("br", []))
      {:text, content} ->
        text(content)
      {:code, content} ->
        tag(:code, text(content))
      {:emphasis, children} ->
        tag(:em, inlines(children))
      {:strong, children} ->
        tag(:strong, inlines(children))
      {:struck, children} ->
        tag(:s, inlines(children))
      {:link, {address, title}, children} ->
        element("a", [{"href", address}, {"title", title}], inlines(children))
      {:image, {address, title}, children} ->
        empty("img", [{"src", address}, {"alt", plain(children)}, {"title", title}])
    end
  end
end
