# A variable, its fields and some filters, as in `page.summary | truncate 80`.
defmodule Site.Template.Expression do
  alias Site.Spelling
  alias Site.Template.{Expression, Filter, Value}

  defstruct do
    path :: [String]
    filters :: [Filter.Filter]
  end

  #     zap> parse("page.title | upcase")
  #     {:ok, %Site.Template.Expression{path: ["page", "title"], filters: [:upcase]}}
  def parse(code :: String) :: Result(Expression, String) do
    [name | filters] = code |> String.split("|") |> Enum.map(String.trim)

    if Regex.match?(~r/^\w+(\.\w+)*$/, name) do
      parsed = filters |> Enum.map(Filter.parse) |> Result.all()?
      {:ok, %Expression{path: String.split(name, "."), filters: parsed}}
    else
      {:error, "Expected a name such as `page.title`, not `#{name}`."}
    end
  end

  #     zap> evaluate(parse("post.tags | count")!, %{"post" => %{"tags" => ["a", "b"]}})
  #     {:ok, 2}
  def evaluate(expression :: Expression, scope :: %{String => JSON.Value}) :: Result(JSON.Value, String) do
    Enum.reduce(expression.filters, look_up(scope, expression.path, "variable"), fn filter, so_far ->
      Result.and_then(so_far, &Filter.apply(filter, &1))
    end)
  end

  # Whether its value is HTML already.
  def raw?(expression :: Expression) :: Bool do
    :raw in expression.filters
  end

  defp look_up(value :: JSON.Value, path :: [String], kind :: String) :: Result(JSON.Value, String) do
    case {value, path} do
      {_, []} ->
        {:ok, value}
      {members :: %{String => JSON.Value}, [name | rest]} ->
        case Map.fetch(members, name) do
          {:ok, member} ->
            look_up(member, rest, "field")
          :error ->
            {:error, Spelling.unknown(kind, name, Map.keys(members))}
        end
      {_, [name | _]} ->
        {:error, "There is no field `#{name}` in #{Value.kind(value)}."}
    end
  end
end
