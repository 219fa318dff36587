# Reads a pattern into a tree. The parser is the text that is left, with the flags that are on and the groups so far.
defmodule Regex.Parser do
  alias Regex.Parser

  defstruct do
    rest :: String
    flags :: [String] = []
    groups :: i64 = 0
    names :: %{String => i64} = %{}
    depth :: i64 = 0
  end

  type Anchor = :text_start | :text_end | :line_start | :line_end | :boundary | :no_boundary

  # A repetition has its least count, its most or -1, and whether it is greedy.
  type Tree =
    {:class, Regex.Class}
    | {:anchor, Anchor}
    | {:sequence, [Tree]}
    | {:choice, Tree, Tree}
    | {:group, i64, Tree}
    | {:repeat, Tree, i64, i64, Bool}

  type Read(a) = {:ok, {a, Parser}} | Regex.Escapes.Failure

  @max_depth 1000
  @max_count 1000
  @max_length 100_000

  # The tree, and the name of each group or `""`.
  def parse(source :: String) :: Result({Tree, [String]}, String) do
    outcome = if String.length(source) > @max_length do
      {:error, {String.slice(source, @max_length, String.byte_size(source)), "the pattern is too large"}}
    else
      choice(%Parser{rest: source}, [])
    end

    case outcome do
      {:ok, {tree, parser}} if parser.rest == "" ->
        by_number = Map.new(Enum.map(parser.names, &{&1.1, &1.0}))
        {:ok, {tree, Enum.map(1..parser.groups, &Map.get(by_number, &1, ""))}}
      {:ok, {_, parser}} ->
        located(source, parser.rest, "this `)` closes no group")
      {:error, {rest, message}} ->
        located(source, rest, message)
    end
  end

  defp located(source :: String, rest :: String, message :: String) :: {:error, String} do
    {:error, "at character #{String.length(source) - String.length(rest) + 1} of the pattern: #{message}"}
  end

  defp at(parser :: Parser, rest :: String) :: Parser do
    %Parser{parser | rest: rest}
  end

  defp choice(parser :: Parser, earlier :: [Tree]) :: Read(Tree) do
    {tree, next} = sequence(parser, [])?

    case next.rest do
      "|" <> rest ->
        choice(at(next, rest), [tree | earlier])
      _ ->
        {:ok, {List.foldl(earlier, tree, &{:choice, &1, &2}), next}}
    end
  end

  defp sequence(parser :: Parser, done :: [Tree]) :: Read(Tree) do
    if String.slice(parser.rest, 0, 1) in ["", "|", ")"] do
      {:ok, {{:sequence, List.reverse(done)}, parser}}
    else
      case items(parser)? do
        {[], next} ->
          sequence(next, done)
        {[last | before], next} ->
          {tree, later} = repeated(next, last)?
          sequence(later, [tree | before ++ done])
      end
    end
  end

  defp repeated(parser :: Parser, tree :: Tree) :: Read(Tree) do
    case counts(parser.rest) do
      nil ->
        {:ok, {tree, parser}}
      {least, most, _} if max(least, most) > @max_count or (most >= 0 and most < least) ->
        {:error, {parser.rest, "the counts of a repetition must ascend, and be at most #{@max_count}"}}
      {least, most, "?" <> rest} ->
        {:ok, {{:repeat, tree, least, most, "U" in parser.flags}, at(parser, rest)}}
      {least, most, rest} ->
        {:ok, {{:repeat, tree, least, most, not ("U" in parser.flags)}, at(parser, rest)}}
    end
  end

  # A `{` that starts no repetition is an ordinary character.
  defp counts(text :: String) :: {i64, i64, String} | nil do
    case text do
      "*" <> rest ->
        {0, -1, rest}
      "+" <> rest ->
        {1, -1, rest}
      "?" <> rest ->
        {0, 1, rest}
      "{" <> inside ->
        case count(inside) do
          {least, "}" <> rest} ->
            {least, least, rest}
          {least, ",}" <> rest} ->
            {least, -1, rest}
          {least, "," <> second} ->
            case count(second) do
              {most, "}" <> rest} ->
                {least, most, rest}
              _ ->
                nil
            end
          _ ->
            nil
        end
      _ ->
        nil
    end
  end

  defp count(text :: String) :: {i64, String} | nil do
    stop = Utf8.after_digits(text, 0)

    if stop > 0 do
      {Result.unwrap_or(string_to_i64(Utf8.between(text, 0, stop)), @max_count + 1), Utf8.from(text, stop)}
    end
  end

  # What the next piece of the pattern adds, last first. Flags add nothing, and `\Q...\E` adds many.
  defp items(parser :: Parser) :: Read([Tree]) do
    one = fn tree :: Tree, rest :: String -> {:ok, {[tree], at(parser, rest)}} end
    class = fn ranges :: Regex.Class.Ranges, is_negated :: Bool ->
      {:class, Regex.Class.new(ranges, is_negated, "i" in parser.flags)}
    end

    case parser.rest do
      _ if counts(parser.rest) != nil ->
        {:error, {parser.rest, "there is nothing here to repeat"}}
      "(" <> _ if parser.depth == @max_depth ->
        {:error, {parser.rest, "groups are nested more than #{@max_depth} deep"}}
      "(" <> rest ->
        group(parser, rest)
      "[^" <> inside ->
        {ranges, rest} = Regex.Escapes.bracketed(parser.rest, inside, [])?
        one(class(ranges, true), rest)
      "[" <> inside ->
        {ranges, rest} = Regex.Escapes.bracketed(parser.rest, inside, [])?
        one(class(ranges, false), rest)
      "." <> rest if "s" in parser.flags ->
        one(class([], true), rest)
      "." <> rest ->
        one(class([{0x0A, 0x0A}], true), rest)
      "\\Q" <> inside ->
        {quoted, rest} = case String.split_once(inside, "\\E") do
          nil ->
            {inside, ""}
          {before, later} ->
            {before, later}
        end

        {:ok, {Enum.reverse(Enum.map(String.to_charlist(quoted), &class([{&1, &1}], false))), at(parser, rest)}}
      text ->
        case anchor(text, "m" in parser.flags) do
          {kind, rest} ->
            one({:anchor, kind}, rest)
          nil ->
            {ranges, rest} = Regex.Escapes.character(text)?
            one(class(ranges, false), rest)
        end
    end
  end

  defp anchor(text :: String, by_line :: Bool) :: {Anchor, String} | nil do
    case text do
      "^" <> rest if by_line ->
        {:line_start, rest}
      "$" <> rest if by_line ->
        {:line_end, rest}
      "^" <> rest ->
        {:text_start, rest}
      "$" <> rest ->
        {:text_end, rest}
      "\\A" <> rest ->
        {:text_start, rest}
      "\\z" <> rest ->
        {:text_end, rest}
      "\\b" <> rest ->
        {:boundary, rest}
      "\\B" <> rest ->
        {:no_boundary, rest}
      _ ->
        nil
    end
  end

  # The parser is still at the `(`, and `text` is what follows that.
  defp group(parser :: Parser, text :: String) :: Read([Tree]) do
    case text do
      _ if List.any?(["?=", "?!", "?<=", "?<!"], &String.starts_with?(text, &1)) ->
        {:error, {parser.rest, "looking ahead or behind is not supported"}}
      "?P<" <> rest ->
        named(parser, rest)
      "?<" <> rest ->
        named(parser, rest)
      "?" <> rest ->
        flagged(parser, rest, parser.flags, true)
      _ ->
        captured(parser, text)
    end
  end

  defp named(parser :: Parser, text :: String) :: Read([Tree]) do
    case String.split_once(text, ">") do
      {name, _} if Map.has_key?(parser.names, name) ->
        {:error, {text, "two groups are named `#{name}`"}}
      {name, rest} if name != "" and List.all?(String.to_charlist(name), Regex.Machine.word?) ->
        captured(%Parser{parser | names: Map.put(parser.names, name, parser.groups + 1)}, rest)
      _ ->
        {:error, {text, "expected a name of letters, digits and `_`, and then `>`"}}
    end
  end

  defp captured(parser :: Parser, text :: String) :: Read([Tree]) do
    number = parser.groups + 1
    {tree, next} = enclosed(%Parser{parser | groups: number}, text, parser.flags)?
    {:ok, {[{:group, number, tree}], next}}
  end

  defp flagged(parser :: Parser, text :: String, flags :: [String], turns_on :: Bool) :: Read([Tree]) do
    flag = String.slice(text, 0, 1)
    is_flag = flag in ["i", "m", "s", "U"]

    case text do
      ")" <> rest ->
        {:ok, {[], %Parser{parser | rest: rest, flags: flags}}}
      ":" <> rest ->
        {tree, next} = enclosed(parser, rest, flags)?
        {:ok, {[tree], next}}
      "-" <> rest if turns_on and not (String.slice(rest, 0, 1) in [")", ":"]) ->
        flagged(parser, rest, flags, false)
      _ if is_flag and turns_on ->
        flagged(parser, Utf8.from(text, 1), List.uniq([flag | flags]), true)
      _ if is_flag ->
        flagged(parser, Utf8.from(text, 1), List.reject(flags, &(&1 == flag)), false)
      _ ->
        {:error, {text, "expected one of the flags `i`, `m`, `s` and `U`, or `:` or `)`"}}
    end
  end

  defp enclosed(parser :: Parser, text :: String, flags :: [String]) :: Read(Tree) do
    {tree, next} = choice(%Parser{parser | rest: text, flags: flags, depth: parser.depth + 1}, [])?

    case next.rest do
      ")" <> rest ->
        {:ok, {tree, %Parser{next | rest: rest, flags: parser.flags, depth: parser.depth}}}
      _ ->
        {:error, {parser.rest, "this `(` is never closed"}}
    end
  end
end
