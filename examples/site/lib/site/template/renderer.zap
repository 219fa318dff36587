# Fills in a template.
defmodule Site.Template.Renderer do
  alias Markdown.Html
  alias Site.{Problem, Spelling, Template}
  alias Site.Template.{Expression, Value}

  type Scope = %{String => JSON.Value}

  # `inside` names the files whose `include` led here.
  def render(
    template :: Template,
    scope :: Scope,
    layouts :: %{String => Template},
    inside :: [String] \\ []
  ) :: Problem.Checked(String) do
    file = template.file

    def all(parts :: [Template.Part], variables :: Scope) :: Problem.Checked(String) do
      parts |> Enum.map(&one(&1, variables)) |> joined()
    end

    def one(part :: Template.Part, variables :: Scope) :: Problem.Checked(String) do
      case part do
        {:text, text} ->
          {:ok, text}
        {:show, line, expression} ->
          show(expression, variables) |> Problem.at(file, line)
        {:if, line, test, yes, no} ->
          if Value.true?(Expression.evaluate(test, variables) |> Problem.at(file, line)?) do
            all(yes, variables)
          else
            all(no, variables)
          end
        {:for, line, name, source, body} ->
          items = Expression.evaluate(source, variables) |> Result.and_then(Value.list) |> Problem.at(file, line)?
          items |> Enum.map(&all(body, Map.put(variables, name, &1))) |> joined()
        {:include, line, name} ->
          case layouts[name] do
            nil ->
              Problem.fail(file, line, Spelling.unknown("layout", name, Map.keys(layouts)))
            other if other.file in [file | inside] ->
              Problem.fail(file, line, "`#{name}` would include itself.")
            other ->
              render(other, variables, layouts, [file | inside])
          end
      end
    end

    all(template.parts, scope)
  end

  defp show(expression :: Expression, scope :: Scope) :: Result(String, String) do
    text = Value.text(Expression.evaluate(expression, scope)?)?

    if Expression.raw?(expression) do
      {:ok, text}
    else
      {:ok, "#{Html.text(text)}"}
    end
  end

  defp joined(pieces :: [Problem.Checked(String)]) :: Problem.Checked(String) do
    {:ok, Enum.join(Problem.all(pieces)?)}
  end
end
