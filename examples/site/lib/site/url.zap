# Addresses within the site, and the files that they stand for.
defmodule Site.Url do
  #     zap> slug("Rye & Spelt, again!")
  #     "rye-spelt-again"
  def slug(text :: String) :: String do
    Regex.replace(~r/[[:space:][:punct:]]+/, String.downcase(text), "-") |> String.trim("-")
  end

  #     zap> of_page("pages/posts/First Loaf.md")
  #     "/posts/first-loaf/"
  #     zap> of_page("pages/recipes/index.md")
  #     "/recipes/"
  def of_page(file :: String) :: String do
    parts = file |> Path.relative_to("pages") |> Path.rootname() |> Path.split()
    String.replace_suffix("/#{Enum.map_join(parts, "/", slug)}/", "/index/", "/")
  end

  # The file that a server sends for an address.
  #
  #     zap> Enum.map(["/", "/about/", "/style.css"], to_path)
  #     ["index.html", "about/index.html", "style.css"]
  def to_path(url :: String) :: String do
    url |> String.replace_suffix("/", "/index.html") |> String.replace_prefix("/", "")
  end

  # Whether a link leaves the site.
  def external?(link :: String) :: Bool do
    Regex.match?(~r/^([a-z][a-z0-9+.-]*:|\/\/)/i, link)
  end

  # The file and the anchor that a link leads to, from the file that holds it.
  #
  #     zap> resolve("../rye/?print#method", "posts/spelt/index.html")
  #     {"posts/rye/index.html", "method"}
  def resolve(link :: String, from :: String) :: {String, String} do
    {address, anchor} = String.split_once(link, "#") || {link, ""}
    path = hd(String.split(address, "?"))
    full = Path.expand(path, Path.dirname("/" <> from))

    cond do
      path == "" ->
        {from, anchor}
      Path.extname(full) == "" ->
        {to_path(Path.join(full, "index.html")), anchor}
      true ->
        {to_path(full), anchor}
    end
  end
end
