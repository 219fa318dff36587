# A parsed layout. The README describes the language.
defmodule Site.Template do
  alias Site.{Problem, Spelling, Template}
  alias Site.Template.{Expression, Lexer}

  defstruct do
    file :: String
    parts :: [Part]
  end

  @tags ["if", "else", "for", "end", "include"]

  # The number in a part is its line.
  type Part =
    {:text, String}
    | {:show, i64, Expression}
    | {:if, i64, Expression, [Part], [Part]}
    | {:for, i64, String, Expression, [Part]}
    | {:include, i64, String}

  # The tag at which a run of parts stops, with its line and the tokens after it.
  type Stop = {:else | :end, i64, [Lexer.Token]} | :eof

  def parse(file :: String, text :: String) :: Problem.Checked(Template) do
    case block(file, Lexer.tokens(file, text)?, [])? do
      {parts, :eof} ->
        {:ok, %Template{file: file, parts: parts}}
      {_, {word, line, _}} ->
        Problem.fail(file, line, "This `#{word}` has no `if` or `for` before it.")
    end
  end

  defp block(file :: String, tokens :: [Lexer.Token], before :: [Part]) :: Problem.Checked({[Part], Stop}) do
    case tokens do
      [] ->
        {:ok, {Enum.reverse(before), :eof}}
      [{:tag, line, "else"} | rest] ->
        {:ok, {Enum.reverse(before), {:else, line, rest}}}
      [{:tag, line, "end"} | rest] ->
        {:ok, {Enum.reverse(before), {:end, line, rest}}}
      [{:text, text} | rest] ->
        block(file, rest, [{:text, text} | before])
      [{:show, line, code} | rest] ->
        block(file, rest, [{:show, line, Expression.parse(code) |> Problem.at(file, line)?} | before])
      [{:tag, line, code} | rest] ->
        {part, later} = tag(file, line, code, rest)?
        block(file, later, [part | before])
    end
  end

  defp tag(
    file :: String,
    line :: i64,
    code :: String,
    tokens :: [Lexer.Token]
  ) :: Problem.Checked({Part, [Lexer.Token]}) do
    def expression(words :: [String]) :: Problem.Checked(Expression) do
      Expression.parse(Enum.join(words, " ")) |> Problem.at(file, line)
    end

    def close(stop :: Stop, word :: String) :: Problem.Checked([Lexer.Token]) do
      case stop do
        {:end, _, rest} ->
          {:ok, rest}
        {:else, other, _} ->
          Problem.fail(file, other, "Expected the `end` of the `#{word}` on line #{line}, not `else`.")
        :eof ->
          Problem.fail(file, line, "This `#{word}` has no `end`.")
      end
    end

    case String.split(code) do
      ["if" | test] ->
        {yes, stop} = block(file, tokens, [])?

        {no, last} = case stop do
          {:else, _, rest} ->
            block(file, rest, [])?
          _ ->
            {[], stop}
        end

        {:ok, {{:if, line, expression(test)?, yes, no}, close(last, "if")?}}
      ["for", name, "in" | items] ->
        {body, stop} = block(file, tokens, [])?
        {:ok, {{:for, line, name, expression(items)?, body}, close(stop, "for")?}}
      ["include", name] ->
        {:ok, {{:include, line, name}, tokens}}
      ["for" | _] ->
        Problem.fail(file, line, "Write `for NAME in LIST`.")
      ["include" | _] ->
        Problem.fail(file, line, "Write `include NAME`.")
      words ->
        Problem.fail(file, line, Spelling.unknown("tag", List.first(words) || "", @tags))
    end
  end
end
