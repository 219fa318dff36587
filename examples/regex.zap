# Regular expressions, matched by Brzozowski derivatives.

defmodule Regex do
  type Pattern =
    :nothing
    | :empty
    | :any
    | {:char, String}
    | {:then, Pattern, Pattern}
    | {:either, Pattern, Pattern}
    | {:repeat, Pattern}

  def followed(first :: Pattern, second :: Pattern) :: Pattern do
    case {first, second} do
      {:nothing, _} ->
        :nothing
      {_, :nothing} ->
        :nothing
      {:empty, other} ->
        other
      {other, :empty} ->
        other
      _ ->
        {:then, first, second}
    end
  end

  def either(left :: Pattern, right :: Pattern) :: Pattern do
    case {left, right} do
      {:nothing, other} ->
        other
      {other, :nothing} ->
        other
      {same, same} ->
        same
      _ ->
        {:either, left, right}
    end
  end

  def matches?(pattern :: Pattern, text :: String) :: Bool do
    text |> String.codepoints() |> List.foldl(pattern, derive) |> nullable?()
  end

  defp nullable?(pattern :: Pattern) :: Bool do
    case pattern do
      {:then, first, second} ->
        nullable?(first) and nullable?(second)
      {:either, left, right} ->
        nullable?(left) or nullable?(right)
      {:repeat, _} ->
        true
      other ->
        other == :empty
    end
  end

  # What is left to match once `char` has been read.
  defp derive(char :: String, pattern :: Pattern) :: Pattern do
    case pattern do
      :any ->
        :empty
      {:char, ^char} ->
        :empty
      {:then, first, second} if nullable?(first) ->
        either(followed(derive(char, first), second), derive(char, second))
      {:then, first, second} ->
        followed(derive(char, first), second)
      {:either, left, right} ->
        either(derive(char, left), derive(char, right))
      {:repeat, inner} ->
        followed(derive(char, inner), pattern)
      _ ->
        :nothing
    end
  end
end

defmodule Syntax do
  import Regex

  type Parsed = {:ok, Pattern, [String]} | {:error, String}

  def parse(text :: String) :: {:ok, Pattern} | {:error, String} do
    case choice(String.codepoints(text)) do
      {:ok, pattern, []} ->
        {:ok, pattern}
      {:ok, _, [extra | _]} ->
        {:error, "unexpected #{extra}"}
      failure ->
        failure
    end
  end

  defp choice(input :: [String]) :: Parsed do
    with {:ok, left, ["|" | rest]} <- sequence(:empty, input),
         {:ok, right, later} <- choice(rest) do
      {:ok, either(left, right), later}
    end
  end

  defp sequence(before :: Pattern, input :: [String]) :: Parsed do
    case input do
      [char | rest] if char != "|" and char != ")" ->
        with {:ok, single, later} <- atom(char, rest) do
          {item, last} = suffixes(single, later)
          sequence(followed(before, item), last)
        end
      _ ->
        {:ok, before, input}
    end
  end

  defp suffixes(item :: Pattern, input :: [String]) :: {Pattern, [String]} do
    case input do
      ["*" | rest] ->
        suffixes({:repeat, item}, rest)
      ["+" | rest] ->
        suffixes(followed(item, {:repeat, item}), rest)
      ["?" | rest] ->
        suffixes(either(item, :empty), rest)
      _ ->
        {item, input}
    end
  end

  defp atom("(", rest :: [String]) :: Parsed do
    case choice(rest) do
      {:ok, inner, [")" | later]} ->
        {:ok, inner, later}
      {:ok, _, _} ->
        {:error, "missing )"}
      failure ->
        failure
    end
  end

  defp atom(".", rest :: [String]) :: Parsed do
    {:ok, :any, rest}
  end

  defp atom(char :: String, rest :: [String]) :: Parsed do
    {:ok, {:char, char}, rest}
  end
end

def try(source :: String) :: Nil do
  case Syntax.parse(source) do
    {:ok, pattern} ->
      accepted = List.filter(["", "a", "ab", "abab", "abc", "né"], &Regex.matches?(pattern, &1))
      println("#{source} #{inspect(accepted)}")
    {:error, reason} ->
      println("#{source} #{reason}")
  end
end

def main() do
  List.each(["(ab)*", "a.?c?", "a|n.", "(a|b)+", "(a", "a)"], try)
end
