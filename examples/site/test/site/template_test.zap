defmodule Site.TemplateTest do
  alias Site.Template
  alias Site.Template.Renderer

  @scope %{"name" => "<Rye>", "none" => nil, "loaves" => [%{"grams" => 500}, %{"grams" => 750}]}

  # The filled template, or its problems.
  defp fill(text :: String) :: String do
    with {:ok, template} <- Template.parse("t.html", text),
         {:ok, html} <- Renderer.render(template, @scope, %{"self" => template}) do
      html
    else
      {:error, problems} ->
        Enum.join(problems, "\n")
    end
  end

  def test_values_are_escaped_unless_raw() do
    assert(fill("{ {{ name }} {{ name | upcase | raw }}{{ none }} }") == "{ &lt;Rye&gt; <RYE> }")
  end

  def test_blocks_nest() do
    text = "{% for loaf in loaves %}{% if none %}?{% else %}{{ loaf.grams }} g;{% end %}{% end %}"
    assert(fill(text) == "500 g;750 g;")
  end

  def test_syntax_errors_have_their_line() do
    assert(fill("\n{% if name %}\n") == "t.html:2: This `if` has no `end`.")
    assert(fill("{% if name %}\n{% end %}\n{% end %}") == "t.html:3: This `end` has no `if` or `for` before it.")
    assert(fill("{{ name\n}}") == "t.html:1: This `{{` is not closed on its line.")
    assert(fill("{% fro a in b %}") == "t.html:1: There is no tag `fro`. Did you mean `for`?")
  end

  def test_a_fault_in_a_loop_is_reported_once() do
    assert(
      fill("{% for l in loaves %}{{ l.gram }}{% end %}") == "t.html:1: There is no field `gram`. Did you mean `grams`?"
    )
  end

  def test_values_of_the_wrong_kind_are_refused() do
    assert(fill("{{ loaves }}") == "t.html:1: Expected text, not a list.")
    assert(fill("{% for a in name %}{% end %}") == "t.html:1: Expected a list, not text.")
  end

  def test_a_layout_cannot_include_itself() do
    assert(fill("{% include self %}") == "t.html:1: `self` would include itself.")
  end
end
