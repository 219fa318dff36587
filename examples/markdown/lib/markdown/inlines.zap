# Reads the text of one block: code, links, breaks and the delimiters of emphasis.
defmodule Markdown.Inlines do
  alias Markdown.{Delimiter, Emphasis, Links}
  import Markdown.Text
  import Markdown.Tree, only: [type: Inline]

  type Chars = [String]
  type Scanned = {Emphasis.Token, Chars}

  def parse(text :: String, labels :: Links.Labels) :: [Inline] do
    text |> String.codepoints() |> tokens(" ", labels) |> Emphasis.resolve()
  end

  defp tokens([] :: Chars, _before :: String, _labels :: Links.Labels) :: [Emphasis.Token] do
    []
  end

  defp tokens([char | rest] :: Chars, before :: String, labels :: Links.Labels) :: [Emphasis.Token] do
    {token, later} = scan(char, rest, before, labels)
    [token | tokens(later, last_of(token), labels)]
  end

  # A character like the one that the token ended in.
  defp last_of(token :: Emphasis.Token) :: String do
    case token do
      {:text, text} ->
        drop(text, String.length(text) - 1)
      _ :: :soft_break | :hard_break ->
        "\n"
      _ ->
        "."
    end
  end

  defp scan(char :: String, rest :: Chars, before :: String, labels :: Links.Labels) :: Scanned do
    def or_text(found :: Scanned | nil) :: Scanned do
      case found do
        nil ->
          {{:text, char}, rest}
        scanned ->
          scanned
      end
    end

    case {char, rest} do
      {"\\", ["\n" | later]} ->
        {:hard_break, later}
      {"\\", [escaped | later]} if punctuation?(escaped) ->
        {{:text, escaped}, later}
      {"\n", _} ->
        {:soft_break, rest}
      {" ", _} ->
        spaces(repeats(char, rest))
      {"`", _} ->
        code(repeats(char, rest))
      {"<", _} ->
        or_text(autolink(rest))
      {"[", _} ->
        or_text(link(:link, rest, labels))
      {"!", ["[" | later]} ->
        or_text(link(:image, later, labels))
      _ if char == "*" or char == "_" or char == "~" ->
        {count, later} = repeats(char, rest)
        {Delimiter.new(char, count, before, List.first(later) || " "), later}
      _ ->
        {others, later} = Enum.split_while(rest, ordinary?)
        {{:text, String.join([char | others], "")}, later}
    end
  end

  defp ordinary?(char :: String) :: Bool do
    not String.contains?("\\\n `<[!*_~", char)
  end

  # The length of the run that `char` begins, and what follows it.
  defp repeats(char :: String, rest :: Chars) :: {i64, Chars} do
    {more, later} = Enum.split_while(rest, &(&1 == char))
    {length(more) + 1, later}
  end

  defp spaces({1, ["\n" | later]} :: {i64, Chars}) :: Scanned do
    {:soft_break, later}
  end

  defp spaces({_, ["\n" | later]} :: {i64, Chars}) :: Scanned do
    {:hard_break, later}
  end

  defp spaces({count, later} :: {i64, Chars}) :: Scanned do
    {{:text, String.duplicate(" ", count)}, later}
  end

  defp code({size, inside} :: {i64, Chars}) :: Scanned do
    def search(rest :: Chars, found :: String) :: Scanned do
      case rest do
        [] ->
          {{:text, String.duplicate("`", size)}, inside}
        ["`" | more] ->
          case repeats("`", more) do
            {^size, later} ->
              {{:code, unpadded(String.replace(found, "\n", " "))}, later}
            {count, later} ->
              search(later, found <> String.duplicate("`", count))
          end
        [char | more] ->
          search(more, found <> char)
      end
    end

    search(inside, "")
  end

  defp unpadded(text :: String) :: String do
    if String.starts_with?(text, " ") and String.ends_with?(text, " ") and not blank?(text) do
      String.slice(text, 1, String.length(text) - 2)
    else
      text
    end
  end

  defp autolink(chars :: Chars) :: Scanned | nil do
    {inside, rest} = Enum.split_while(chars, &(not space?(&1) and &1 not in ["<", ">"]))
    address = String.join(inside, "")

    case rest do
      [">" | later] if String.contains?(address, "://") ->
        {{:link, {address, nil}, [{:text, address}]}, later}
      _ ->
        nil
    end
  end

  defp link(kind :: :link | :image, chars :: Chars, labels :: Links.Labels) :: Scanned | nil do
    with {text, rest} <- bracketed(chars, 0, ""),
         {:ok, target, later} <- Links.after_text(rest, text, labels) do
      {{kind, target, parse(text, labels)}, later}
    else
      _ ->
        nil
    end
  end

  # The text up to the bracket that closes an open one.
  defp bracketed(chars :: Chars, depth :: i64, text :: String) :: {String, Chars} | nil do
    case chars do
      [] ->
        nil
      ["\\", char | rest] ->
        bracketed(rest, depth, text <> "\\" <> char)
      ["]" | rest] if depth == 0 ->
        {text, rest}
      ["]" | rest] ->
        bracketed(rest, depth - 1, text <> "]")
      ["[" | _] if depth == deepest_nesting() ->
        nil
      ["[" | rest] ->
        bracketed(rest, depth + 1, text <> "[")
      [char | rest] ->
        bracketed(rest, depth, text <> char)
    end
  end
end
