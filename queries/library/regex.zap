# Regular expressions in the syntax of RE2, without `\p`. Classes such as `\d`, `\w` and `\b` are ASCII.
#
# Of the matches that start leftmost, the earliest alternative wins. A search never backtracks: its time is at most
# the length of the text times the size of the pattern. `~r/\d+/` is a regex that is compiled with the program.
defmodule Regex do
  defstruct do
    source :: String
    program :: Compiled
  end

  opaque Compiled = Regex.Program

  # The regex for a pattern. Groups nest 1,000 deep at most, a repetition counts to 1,000, and a pattern may have
  # 100,000 parts once its repetitions are written out.
  def compile(source :: String) :: {:ok, Regex} | {:error, String} do
    {tree, names} = Regex.Parser.parse(source)?
    {:ok, %Regex{source: source, program: Regex.Compiler.compile(tree, names)?}}
  end

  # A pattern that matches just this text.
  def escape(text :: String) :: String do
    Enum.map_join(String.codepoints(text), "", fn character ->
      if String.contains?("\\.+*?()|[]{}^$-", character) do
        "\\" <> character
      else
        character
      end
    end)
  end

  # Whether it matches anywhere in the text.
  #
  #     zap> Regex.match?(~r/^zap/i, "Zapd")
  #     true
  def match?(regex :: Regex, text :: String) :: Bool do
    Regex.Machine.search(regex.program, text, 0, -1, true) != nil
  end

  # The first match and then each of its groups, with `""` for one that took no part. It is `nil` if there is none.
  #
  #     zap> Regex.run(~r/(\w+)=(\d+)/, "so w=3")
  #     ["w=3", "w", "3"]
  def run(regex :: Regex, text :: String) :: [String] | nil do
    case Regex.Machine.search(regex.program, text, 0, -1, false) do
      nil ->
        nil
      found :: Regex.Machine.Match ->
        groups(regex, text, found)
    end
  end

  # The text of each `(?P<name>...)` in the first match, or `nil`.
  def named_captures(regex :: Regex, text :: String) :: %{String => String} | nil do
    case run(regex, text) do
      nil ->
        nil
      found :: [String] ->
        Map.delete(Map.from_list(List.zip(["" | regex.program.names], found)), "")
    end
  end

  # What `run` gives, for each match. Each search starts where the match before it ended.
  #
  #     zap> Regex.scan(~r/\d+/, "3 by 14")
  #     [["3"], ["14"]]
  def scan(regex :: Regex, text :: String) :: [[String]] do
    Enum.map(matches(regex, text), &groups(regex, text, &1))
  end

  # The pieces between the matches, empty ones included.
  #
  #     zap> Regex.split(~r/, */, "a, b,c")
  #     ["a", "b", "c"]
  def split(regex :: Regex, text :: String) :: [String] do
    {pieces, last} = Enum.map_reduce(matches(regex, text), 0, fn {start, stop, _}, before ->
      {Utf8.between(text, before, start), stop}
    end)

    pieces ++ [Utf8.from(text, last)]
  end

  # The text with every match replaced. There `\1` or `\g{1}` stands for a group, `\0` for the match and `\\` for `\`.
  #
  #     zap> Regex.replace(~r/(\w+)=(\d+)/, "w=3 h=4", "\\2:\\1")
  #     "3:w 4:h"
  def replace(regex :: Regex, text :: String, replacement :: String) :: String do
    parts = template(replacement, 0)

    replace_matches(regex, text, fn found ->
      Enum.map_join(parts, "", fn part ->
        case part do
          literal :: String ->
            literal
          number :: i64 ->
            group(text, found, number)
        end
      end)
    end)
  end

  # The text with every match replaced by what `f` makes of it. After the match, `f` may take the first groups, up to
  # four. One that took no part, or that the pattern lacks, is `""`.
  #
  #     zap> Regex.replace(~r/(\w+)=(\d+)/, "w=3 h=4", fn _, key, digits -> String.upcase(key) <> digits end)
  #     "W3 H4"
  def replace(regex :: Regex, text :: String, f :: (String -> String)) :: String do
    replace_matches(regex, text, &f(group(text, &1, 0)))
  end

  def replace(regex :: Regex, text :: String, f :: (String, String -> String)) :: String do
    replace_groups(regex, text, &f(&1(0), &1(1)))
  end

  def replace(regex :: Regex, text :: String, f :: (String, String, String -> String)) :: String do
    replace_groups(regex, text, &f(&1(0), &1(1), &1(2)))
  end

  def replace(regex :: Regex, text :: String, f :: (String, String, String, String -> String)) :: String do
    replace_groups(regex, text, &f(&1(0), &1(1), &1(2), &1(3)))
  end

  def replace(regex :: Regex, text :: String, f :: (String, String, String, String, String -> String)) :: String do
    replace_groups(regex, text, &f(&1(0), &1(1), &1(2), &1(3), &1(4)))
  end

  # `f` gets a function from a group's number to its text.
  defp replace_groups(regex :: Regex, text :: String, f :: ((i64 -> String) -> String)) :: String do
    replace_matches(regex, text, fn found -> f(&group(text, found, &1)) end)
  end

  defp replace_matches(regex :: Regex, text :: String, f :: (Regex.Machine.Match -> String)) :: String do
    {out, last} = Enum.reduce(matches(regex, text), {"", 0}, fn found, {done, before} ->
      {done <> Utf8.between(text, before, found.0) <> f(found), found.1}
    end)

    out <> Utf8.from(text, last)
  end

  # A replacement as its literal text and the numbers of its groups.
  defp template(text :: String, offset :: i64) :: [String | i64] do
    slash = Utf8.find(text, "\\", offset)

    if slash < 0 do
      [Utf8.from(text, offset)]
    else
      {part, next} = reference(text, slash + 1)
      [Utf8.between(text, offset, slash), part | template(text, next)]
    end
  end

  defp reference(text :: String, offset :: i64) :: {String | i64, i64} do
    plain_end = Utf8.after_digits(text, offset)
    braced_end = Utf8.after_digits(text, offset + 2)
    number = fn start :: i64, stop :: i64 -> Result.unwrap_or(string_to_i64(Utf8.between(text, start, stop)), -1) end

    case Utf8.from(text, offset) do
      "\\" <> _ ->
        {"\\", offset + 1}
      "g{" <> _ if braced_end > offset + 2 and Utf8.byte_at(text, braced_end) == 0x7D ->
        {number(offset + 2, braced_end), braced_end + 1}
      _ if plain_end > offset ->
        {number(offset, plain_end), plain_end}
      _ ->
        {"\\", offset}
    end
  end

  # An empty match may follow another match, but not an empty one at the same place.
  defp matches(regex :: Regex, text :: String) :: Stream(Regex.Machine.Match) do
    Stream.unfold({0, -1}, fn {offset, last_empty} ->
      case Regex.Machine.search(regex.program, text, offset, last_empty, false) do
        nil ->
          nil
        {start, stop, marks} if start == stop ->
          {{start, stop, marks}, {stop, stop}}
        {start, stop, marks} ->
          {{start, stop, marks}, {stop, -1}}
      end
    end)
  end

  defp groups(regex :: Regex, text :: String, found :: Regex.Machine.Match) :: [String] do
    for number <- 0..length(regex.program.names) do
      group(text, found, number)
    end
  end

  defp group(text :: String, {start, stop, marks} :: Regex.Machine.Match, number :: i64) :: String do
    case {List.find(marks, &(&1.0 == number)), List.find(marks, &(&1.0 == -number))} do
      _ if number == 0 ->
        Utf8.between(text, start, stop)
      {{_, from}, {_, to}} if number > 0 ->
        Utf8.between(text, from, to)
      _ ->
        ""
    end
  end
end
