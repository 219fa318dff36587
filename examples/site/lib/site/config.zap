# What `site.json` says.
defmodule Site.Config do
  alias Site.{Config, Problem}

  defstruct do
    title :: String
    # Where the site is served, as in `https://example.com`.
    url :: String
    author :: String
    posts_per_page :: i64 = 10
    posts_in_feed :: i64 = 20
    # Whatever else the templates need.
    extra :: %{String => JSON.Value} = %{}
  end

  use JSON.Strict
  derive JSON.Encode

  @file "site.json"

  def parse(text :: String) :: Problem.Checked(Config) do
    config :: Config = JSON.decode(text) |> Problem.at(@file)?

    cond do
      not Regex.match?(~r/^https?:\/\/[^\/]+\/?$/, config.url) ->
        Problem.fail(@file, nil, "`url` must look like https://example.com, with no path.")
      min(config.posts_per_page, config.posts_in_feed) < 1 ->
        Problem.fail(@file, nil, "`posts_per_page` and `posts_in_feed` must be at least 1.")
      true ->
        {:ok, %Config{config | url: String.replace_suffix(config.url, "/", "")}}
    end
  end
end
