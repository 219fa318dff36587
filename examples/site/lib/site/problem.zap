# Something that the site's author must mend, and where it is.
defmodule Site.Problem do
  alias Site.Problem

  defstruct do
    file :: String
    line :: i64 | nil = nil
    message :: String
  end

  # A value, or everything that stands in its way.
  type Checked(a) = Result(a, [Problem])

  def fail(file :: String, line :: i64 | nil, message :: String) :: {:error, [Problem]} do
    {:error, [%Problem{file: file, line: line, message: message}]}
  end

  # Gives a place to a failure that has only a message.
  def at(result :: Result(a, e), file :: String, line :: i64 | nil \\ nil) :: Checked(a) where e: ToString do
    Result.map_error(result, &[%Problem{file: file, line: line, message: "#{&1}"}])
  end

  # All the values, or else all the problems, each once and in the order of their places.
  #
  #     zap> all([{:ok, 1}, {:ok, 2}])
  #     {:ok, [1, 2]}
  def all(results :: [Checked(a)]) :: Checked([a]) do
    problems = for {:error, found} <- results, problem <- found do
      problem
    end

    refuse(problems)?

    values = for {:ok, value} <- results do
      value
    end

    {:ok, values}
  end

  # Fails if there are any problems.
  def refuse(problems :: [Problem]) :: Checked(Nil) do
    if problems == [] do
      {:ok, nil}
    else
      {:error, problems |> Enum.uniq() |> Enum.sort()}
    end
  end

  #     zap> to_string(%Problem{file: "pages/a.md", line: 3, message: "No title."})
  #     "pages/a.md:3: No title."
  def to_string(problem :: Problem) :: String do
    case problem.line do
      nil ->
        "#{problem.file}: #{problem.message}"
      line ->
        "#{problem.file}:#{line}: #{problem.message}"
    end
  end
end
