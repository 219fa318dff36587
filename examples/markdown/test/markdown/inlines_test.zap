defmodule Markdown.InlinesTest do
  defp parse(text :: String) :: [Markdown.Tree.Inline] do
    Markdown.Inlines.parse(text, Markdown.Links.none())
  end

  def test_nested_emphasis() do
    assert(parse("***a** b*") == [{:emphasis, [{:strong, [{:text, "a"}]}, {:text, " b"}]}])
  end

  def test_what_is_not_emphasis() do
    for text <- ["snake_case_name", "2 * 3 * 4", "**open", "~one~", "[no link]"] do
      assert(parse(text) == [{:text, text}])
    end
  end

  def test_a_long_line_of_unclosed_markup() do
    line = String.duplicate("é [a <b c* ", 10_000)
    assert(parse(line) == [{:text, line}])
  end

  def test_code_keeps_its_signs() do
    assert(parse("`` *a` ``") == [{:code, "*a`"}])
  end

  def test_a_link_with_a_title() do
    assert(parse("[a](b(1) 'c')") == [{:link, {"b(1)", "c"}, [{:text, "a"}]}])
  end
end
