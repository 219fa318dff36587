# Markup that is safe by construction: text from outside can enter it only by being escaped.
defmodule Markdown.Html do
  opaque Markup = String

  # An attribute whose value is `nil` is left out.
  type Attributes = [{String, String | nil}]

  def text(content :: String) :: Markup do
    content
    |> String.replace("&", "&amp;")
    |> String.replace("<", "&lt;")
    |> String.replace(">", "&gt;")
    |> String.replace("\"", "&quot;")
  end

  def join(parts :: [Markup]) :: Markup do
    String.join(parts, "")
  end

  def element(name :: String, attributes :: Attributes, content :: Markup) :: Markup do
    "<" <> name <> spelled(attributes) <> ">" <> content <> "</" <> name <> ">"
  end

  def empty(name :: String, attributes :: Attributes) :: Markup do
    "<" <> name <> spelled(attributes) <> " />"
  end

  def line(content :: Markup) :: Markup do
    content <> "\n"
  end

  # An element whose tags stand on lines of their own.
  def section(name :: String, attributes :: Attributes, lines :: [Markup]) :: Markup do
    line(element(name, attributes, "\n" <> join(lines)))
  end

  # `tag(:em) do … end` is an element with no attributes.
  defmacro tag(name :: AST, content :: AST) :: AST do
    quote do
      element(unquote("#{name}"), [], unquote(content))
    end
  end

  def page(title :: String, body :: Markup) :: Markup do
    head = [line(empty("meta", [{"charset", "utf-8"}])), line(element("title", [], text(title)))]
    "<!DOCTYPE html>\n" <> section("html", [], [section("head", [], head), section("body", [], [body])])
  end

  def to_string(markup :: Markup) :: String do
    markup
  end

  defp spelled(attributes :: Attributes) :: String do
    given = for {name, value :: String} <- attributes do
      " #{name}=\"#{text(value)}\""
    end

    String.join(given, "")
  end
end
