# All that a site's folder holds: `site.json`, `pages/`, `layouts/` and `static/`.
defmodule Site.Source do
  alias Site.{Config, Output, Page, Problem, Source, Template}

  defstruct do
    config :: Config
    pages :: [Page]
    layouts :: %{String => Template}
    assets :: [Output] = []
  end

  def load(folder :: String, drafts :: Bool) :: Problem.Checked(Source) do
    def read(file :: String) :: Problem.Checked(String) do
      File.read(Path.join(folder, file)) |> Problem.at(file)
    end

    config = Config.parse(read("site.json")?)?
    pages = Task.map(files(folder, "pages", ".md")?, fn file -> Page.parse(file, read(file)?) end)

    layouts = Enum.map(files(folder, "layouts", ".html")?, fn file ->
      {:ok, {file |> Path.relative_to("layouts") |> Path.rootname(), Template.parse(file, read(file)?)?}}
    end)

    assets = for file <- files(folder, "static", "")? do
      data = File.read_bytes(Path.join(folder, file)) |> Problem.at(file)?
      %Output{path: Path.relative_to(file, "static"), origin: file, content: data}
    end

    published = Enum.filter(Problem.all(pages)?, &(drafts or not &1.draft))
    {:ok, %Source{config: config, pages: published, layouts: Map.new(Problem.all(layouts)?), assets: assets}}
  end

  # The files below one part of the folder, but not hidden ones. A part may be missing.
  defp files(folder :: String, part :: String, ending :: String) :: Problem.Checked([String]) do
    root = Path.join(folder, part)

    if File.exists?(root) do
      found = for path <- File.walk(root) |> Problem.at(part)?, wanted?(Path.basename(path), ending) do
        Path.join(part, Path.relative_to(path, root))
      end

      {:ok, found}
    else
      {:ok, []}
    end
  end

  defp wanted?(name :: String, ending :: String) :: Bool do
    String.ends_with?(name, ending) and not String.starts_with?(name, ".")
  end
end
