# Cuts a template into text, `{{ expressions }}` and `{% tags %}`.
defmodule Site.Template.Lexer do
  alias Site.Problem

  type Token = {:text, String} | {:show, i64, String} | {:tag, i64, String}

  # A line end straight after a tag is dropped, so a tag on a line of its own leaves no blank one.
  #
  #     zap> tokens("a.html", "{% if a %}\nHi {{ b }}")
  #     {:ok, [{:tag, 1, "if a"}, {:text, "Hi "}, {:show, 2, "b"}]}
  def tokens(file :: String, text :: String) :: Problem.Checked([Token]) do
    pieces = Regex.scan(~r/\{\{(.*?)\}\}|\{%(.*?)%\}(?:\r?\n)?|[^{]+|\{[{%]?/, text)

    {found, _} = Enum.map_reduce(pieces, 1, fn piece, line ->
      {token(piece, line) |> Problem.at(file, line), line + length(String.split(hd(piece), "\n")) - 1}
    end)

    Problem.all(found)
  end

  defp token(piece :: [String], line :: i64) :: Result(Token, String) do
    case piece do
      [opening | _] if opening in ["{{", "{%"] ->
        {:error, "This `#{opening}` is not closed on its line."}
      ["{{" <> _, code, _] ->
        {:ok, {:show, line, String.trim(code)}}
      ["{%" <> _, _, code] ->
        {:ok, {:tag, line, String.trim(code)}}
      _ ->
        {:ok, {:text, hd(piece)}}
    end
  end
end
