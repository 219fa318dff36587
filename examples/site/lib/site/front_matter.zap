# The `key: value` lines between two `---` at the top of a page.
defmodule Site.FrontMatter do
  alias Site.{FrontMatter, Problem, Spelling}

  defstruct do
    file :: String
    # Each key's line and text.
    fields :: %{String => {i64, String}}
    body :: String
  end

  @fence "---"

  def parse(file :: String, text :: String, keys :: [String]) :: Problem.Checked(FrontMatter) do
    {header, body} = split(String.lines(text)) |> Problem.at(file, 1)?

    parsed = for {line, number} <- Enum.with_index(header, 2), String.trim(line) != "" do
      field(line, number, keys) |> Problem.at(file, number)
    end

    fields = Problem.all(parsed)?

    repeats = for {key, [_ | later]} <- Enum.group_by(fields, & &1.0), {_, {number, _}} <- later do
      %Problem{file: file, line: number, message: "`#{key}` is given twice."}
    end

    Problem.refuse(repeats)?
    {:ok, %FrontMatter{file: file, fields: Map.new(fields), body: Enum.join(body, "\n")}}
  end

  defp split(lines :: [String]) :: Result({[String], [String]}, String) do
    case lines do
      [@fence | rest] if @fence in rest ->
        {header, body} = Enum.split_while(rest, &(&1 != @fence))
        {:ok, {header, tl(body)}}
      [@fence | _] ->
        {:error, "No `#{@fence}` closes the front matter."}
      _ ->
        {:error, "A page starts with its front matter, between two lines of `#{@fence}`."}
    end
  end

  defp field(line :: String, number :: i64, keys :: [String]) :: Result({String, {i64, String}}, String) do
    case Regex.run(~r/^(\w+):(.*)$/, line) do
      [_, key, value] if key in keys ->
        {:ok, {key, {number, String.trim(value)}}}
      [_, key, _] ->
        {:error, Spelling.unknown("field", key, keys)}
      _ ->
        {:error, "Expected `key: value`."}
    end
  end

  # What `read` makes of a field, or `nil` if the page has none.
  def get(matter :: FrontMatter, key :: String, read :: (String -> Result(a, String))) :: Problem.Checked(a | nil) do
    case matter.fields[key] do
      nil ->
        {:ok, nil}
      {line, text} ->
        read(text) |> Result.map_error(&"Bad `#{key}`: #{&1}.") |> Problem.at(matter.file, line)
    end
  end

  def text(value :: String) :: Result(String, String) do
    if value == "" do
      {:error, "it is empty"}
    else
      {:ok, value}
    end
  end

  def flag(value :: String) :: Result(Bool, String) do
    if value in ["true", "false"] do
      {:ok, value == "true"}
    else
      {:error, "write true or false"}
    end
  end

  #     zap> list("[bread, rye flour]")
  #     {:ok, ["bread", "rye flour"]}
  def list(value :: String) :: Result([String], String) do
    case Regex.run(~r/^\[(.*)\]$/, value) do
      [_, items] ->
        {:ok, items |> String.split(",") |> Enum.map(String.trim) |> Enum.reject(&(&1 == ""))}
      _ ->
        {:error, "write a list, as in [one, two]"}
    end
  end
end
