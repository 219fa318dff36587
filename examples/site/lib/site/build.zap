# Makes every file of a site, in memory.
defmodule Site.Build do
  alias Site.{Document, Feed, Index, Links, Output, Page, Problem, Source, Spelling, Tag, Url}
  alias Site.Template.Renderer

  def run(source :: Source) :: Problem.Checked([Output]) do
    posts = Page.posts(source.pages)
    tags = Tag.collect(source.pages)
    shared = %{"site" => JSON.Encode.to_json(source.config), "tags" => JSON.Encode.to_json(tags)}
    documents = Index.paginate(posts, source.config.posts_per_page) ++ source.pages ++ tags
    rendered = documents |> Task.map(&render(&1, source, shared)) |> Problem.all()?
    feed = %Output{path: Feed.path(), origin: "site.json", content: Feed.atom(source.config, posts)}
    outputs = Enum.sort_by([feed | rendered] ++ source.assets, & &1.path)
    Problem.refuse(clashes(outputs) ++ Links.check(outputs))?
    {:ok, outputs}
  end

  defp render(document :: d, source :: Source, shared :: Renderer.Scope) :: Problem.Checked(Output) where d: Document do
    {name, origin} = {Document.layout(document), Document.origin(document)}

    case source.layouts[name] do
      nil ->
        Problem.fail(origin, nil, Spelling.unknown("layout", name, Map.keys(source.layouts)))
      layout ->
        html = Renderer.render(layout, Map.merge(shared, Document.variables(document)), source.layouts)?
        {:ok, %Output{path: Url.to_path(Document.url(document)), origin: origin, content: html}}
    end
  end

  defp clashes(outputs :: [Output]) :: [Problem] do
    for {path, [first | others]} <- Enum.group_by(outputs, & &1.path), other <- others do
      %Problem{file: other.origin, message: "It would replace #{path}, which comes from #{first.origin}."}
    end
  end
end
