# Finds the links that lead nowhere. Those to other sites are not tried.
defmodule Site.Links do
  alias Site.{Output, Problem, Spelling, Url}

  @link ~r/\s(?:href|src)="([^"]*)"/
  @anchor ~r/\sid="([^"]*)"/

  def check(outputs :: [Output]) :: [Problem] do
    anchors = outputs |> Task.map(&{&1.path, attributes(&1, @anchor)}) |> Map.new()

    found = Task.map(outputs, fn output ->
      for link <- attributes(output, @link),
          not Url.external?(link),
          {:error, why} <- [follow(link, output, anchors)] do
        %Problem{file: output.origin, message: "The link to #{link} is broken. #{why}"}
      end
    end)

    Enum.concat(found)
  end

  defp follow(link :: String, from :: Output, anchors :: %{String => [String]}) :: Result(Nil, String) do
    {path, anchor} = Url.resolve(link, from.path)

    case anchors[path] do
      nil ->
        {:error, Spelling.unknown("file", path, Map.keys(anchors))}
      known if anchor != "" and anchor not in known ->
        {:error, Spelling.unknown("anchor", anchor, known)}
      _ ->
        {:ok, nil}
    end
  end

  defp attributes(output :: Output, pattern :: Regex) :: [String] do
    case output.content do
      html :: String if Path.extname(output.path) == ".html" ->
        for [_, value] <- Regex.scan(pattern, html) do
          value
        end
      _ ->
        []
    end
  end
end
