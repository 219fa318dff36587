# Where links lead: targets written in place, and those defined once under a label.
defmodule Markdown.Links do
  import Markdown.Text
  import Markdown.Tree, only: [type: Target, type: Block]

  # Labels are compared without regard to case or spacing.
  opaque Labels = %{String => Target}

  type Found = {:ok, Target, [String]} | :error

  def none() :: Labels do
    %{}
  end

  def look_up(labels :: Labels, label :: String) :: Target | nil do
    labels[key(label)]
  end

  defp key(label :: String) :: String do
    label |> String.split() |> String.join(" ") |> String.downcase()
  end

  # Takes the definitions from the starts of the outermost paragraphs. The first for a label wins.
  def extract(blocks :: [Block(String)]) :: {[Block(String)], Labels} do
    def visit(block :: Block(String), {kept, labels} :: {[Block(String)], Labels}) :: {[Block(String)], Labels} do
      case block do
        {:paragraph, text} ->
          case definitions(String.split(text, "\n"), labels) do
            {[], known} ->
              {kept, known}
            {lines, known} ->
              {[{:paragraph, String.join(lines, "\n")} | kept], known}
          end
        _ ->
          {[block | kept], labels}
      end
    end

    {kept, labels} = List.foldl(blocks, {[], none()}, visit)
    {List.reverse(kept), labels}
  end

  # The lines after the definitions that they start with, and the labels with those added.
  defp definitions(lines :: [String], labels :: Labels) :: {[String], Labels} do
    with [line | others] <- lines,
         {:ok, label, target} <- definition(String.codepoints(line)) do
      first = Map.get(labels, key(label), target)
      definitions(others, Map.put(labels, key(label), first))
    else
      _ ->
        {lines, labels}
    end
  end

  defp definition(chars :: [String]) :: {:ok, String, Target} | :error do
    with ["[" | inside] <- chars,
         {:ok, label, [":" | rest]} <- until(inside, "]"),
         {:ok, {address, title}, []} <- target(rest),
         true <- address != "" do
      {:ok, label, {address, title}}
    else
      _ ->
        :error
    end
  end

  # An address and perhaps a title, and what follows them.
  def target(chars :: [String]) :: Found do
    with {:ok, address, rest} <- address(List.drop_while(chars, space?)) do
      case List.drop_while(rest, space?) do
        [mark | quoted] if mark == "\"" or mark == "'" ->
          with {:ok, title, later} <- until(quoted, mark) do
            {:ok, {address, title}, List.drop_while(later, space?)}
          end
        later ->
          {:ok, {address, nil}, later}
      end
    end
  end

  defp address(["<" | rest] :: [String]) :: {:ok, String, [String]} | :error do
    if List.first(List.drop_while(rest, &(&1 not in ["<", ">"]))) == ">" do
      until(rest, ">")
    else
      :error
    end
  end

  defp address(chars :: [String]) :: {:ok, String, [String]} | :error do
    def bare(rest :: [String], depth :: i64, found :: String) :: {:ok, String, [String]} do
      case rest do
        ["(" | _] if depth == deepest_nesting() ->
          {:ok, found, rest}
        ["(" | more] ->
          bare(more, depth + 1, found <> "(")
        [")" | more] if depth > 0 ->
          bare(more, depth - 1, found <> ")")
        [char | more] if char != ")" and not space?(char) ->
          bare(more, depth, found <> char)
        _ ->
          {:ok, found, rest}
      end
    end

    bare(chars, 0, "")
  end

  # The target of the link whose text was `label`, read from what follows its `]`.
  def after_text(["(" | rest] :: [String], _label :: String, _labels :: Labels) :: Found do
    case target(rest) do
      {:ok, found, [")" | later]} ->
        {:ok, found, later}
      _ ->
        :error
    end
  end

  def after_text(["[" | rest] :: [String], label :: String, labels :: Labels) :: Found do
    case until(rest, "]") do
      {:ok, "", later} ->
        named(label, later, labels)
      {:ok, other, later} ->
        named(other, later, labels)
      :error ->
        :error
    end
  end

  def after_text(rest :: [String], label :: String, labels :: Labels) :: Found do
    named(label, rest, labels)
  end

  defp named(label :: String, rest :: [String], labels :: Labels) :: Found do
    case look_up(labels, label) do
      nil ->
        :error
      found ->
        {:ok, found, rest}
    end
  end
end
