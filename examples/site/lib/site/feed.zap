# The newest posts as an Atom feed, by RFC 4287.
defmodule Site.Feed do
  alias Markdown.Html
  alias Site.{Config, Page}

  def path() :: String do
    "feed.xml"
  end

  # The posts come newest first.
  def atom(config :: Config, posts :: [Page]) :: String do
    head = [
      field("title", config.title),
      field("id", config.url <> "/"),
      link("self", "#{config.url}/#{path()}"),
      field("updated", timestamp(Enum.find_value(posts, & &1.date))),
      Html.section("author", [], [field("name", config.author)])
    ]

    entries = posts |> Enum.take(config.posts_in_feed) |> Enum.map(&entry(&1, config.url <> &1.url))
    feed = Html.section("feed", [{"xmlns", "http://www.w3.org/2005/Atom"}], head ++ entries)
    "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n#{feed}"
  end

  defp entry(post :: Page, url :: String) :: Html.Markup do
    fields = [
      field("title", post.title),
      field("id", url),
      link("alternate", url),
      field("updated", timestamp(post.date)),
      field("summary", post.summary),
      field("content", post.content, [{"type", "html"}, {"xml:base", url}])
    ]

    categories = Enum.map(post.tags, &Html.line(Html.empty("category", [{"term", &1}])))
    Html.section("entry", [], fields ++ categories)
  end

  defp field(name :: String, text :: String, attributes :: Html.Attributes \\ []) :: Html.Markup do
    Html.line(Html.element(name, attributes, Html.text(text)))
  end

  defp link(relation :: String, url :: String) :: Html.Markup do
    Html.line(Html.empty("link", [{"rel", relation}, {"href", url}]))
  end

  # A feed must have a time even if it has no posts. The clock's would make each build differ.
  defp timestamp(date :: Date | nil) :: String do
    "#{date || "1970-01-01"}T00:00:00Z"
  end
end
