# Small questions about characters and lines.
defmodule Markdown.Text do
  # Of brackets in a link. Without a limit, each one that is never closed would be followed to the end of the text.
  def deepest_nesting() :: i64 do
    32
  end

  def space?(char :: String) :: Bool do
    char == " " or char == "\n" or char == "\t"
  end

  def digit?(char :: String) :: Bool do
    char >= "0" and char <= "9"
  end

  def punctuation?(char :: String) :: Bool do
    char != "" and String.contains?("!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~", char)
  end

  def blank?(line :: String) :: Bool do
    String.trim(line) == ""
  end

  # What follows the first `count` characters.
  def drop(text :: String, count :: i64) :: String do
    String.slice(text, count, String.length(text))
  end

  # How many characters at the start pass the test.
  def span(text :: String, test :: (String -> Bool)) :: i64 do
    def from(index :: i64) :: i64 do
      char = String.slice(text, index, 1)

      if char != "" and test(char) do
        from(index + 1)
      else
        index
      end
    end

    from(0)
  end

  # How many times the text repeats `char` at its start.
  def run(text :: String, char :: String) :: i64 do
    span(text, &(&1 == char))
  end

  def indent(line :: String) :: i64 do
    run(line, " ")
  end

  # Removes up to `width` spaces.
  def dedent(line :: String, width :: i64) :: String do
    drop(line, min(indent(line), width))
  end

  # The lines of a file, with each leading tab as four spaces.
  def lines(source :: String) :: [String] do
    def expand(line :: String) :: String do
      tabs = run(line, "\t")
      String.duplicate("    ", tabs) <> drop(line, tabs)
    end

    source |> String.replace("\r\n", "\n") |> String.trim_trailing("\n") |> String.split("\n") |> List.map(expand)
  end

  # The characters before the first `stop` that has no backslash, and those after it.
  def until(chars :: [String], stop :: String) :: {:ok, String, [String]} | :error do
    def collect(rest :: [String], found :: String) :: {:ok, String, [String]} | :error do
      case rest do
        [] ->
          :error
        ["\\", char | more] if punctuation?(char) ->
          collect(more, found <> char)
        [^stop | more] ->
          {:ok, found, more}
        [char | more] ->
          collect(more, found <> char)
      end
    end

    collect(chars, "")
  end
end
