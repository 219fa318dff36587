# File names as text, with `/` between their parts. The files need not exist.
defmodule Path do
  # Two paths with one `/` between them.
  #
  #     zap> Path.join("shop/", "a.txt")
  #     "shop/a.txt"
  def join(left :: String, right :: String) :: String do
    relative = right |> String.split("/") |> List.drop_while(&(&1 == "")) |> String.join("/")

    cond do
      left == "" ->
        without_end(relative)
      without_end(left) == "/" ->
        without_end("/" <> relative)
      true ->
        without_end(without_end(left) <> "/" <> relative)
    end
  end

  # All of the paths, joined in order.
  def join(paths :: [String]) :: String do
    case paths do
      [] ->
        ""
      [first | rest] ->
        List.foldl(rest, without_end(first), &join(&2, &1))
    end
  end

  # Drops each `/` at the end, unless it is the root.
  defp without_end(path :: String) :: String do
    size = String.byte_size(path)

    if size > 1 and String.ends_with?(path, "/") do
      without_end(Utf8.between(path, 0, size - 1))
    else
      path
    end
  end

  # The offset of the last such byte up to `offset`, or -1.
  defp last(path :: String, byte :: i64, offset :: i64) :: i64 do
    if offset < 0 or Utf8.byte_at(path, offset) == byte do
      offset
    else
      last(path, byte, offset - 1)
    end
  end

  defp name_start(path :: String) :: i64 do
    last(path, 0x2F, String.byte_size(path) - 1) + 1
  end

  defp extension_start(path :: String) :: i64 do
    size = String.byte_size(path)
    dot = last(path, 0x2E, size - 1)

    if dot > name_start(path) and Utf8.from(path, name_start(path)) != ".." do
      dot
    else
      size
    end
  end

  # All before the last `/`, or `"."` if there is none.
  #
  #     zap> Path.dirname("shop/data/a.txt")
  #     "shop/data"
  def dirname(path :: String) :: String do
    case name_start(path) do
      0 ->
        "."
      start ->
        without_end(Utf8.between(path, 0, start))
    end
  end

  # The last part.
  def basename(path :: String) :: String do
    trimmed = without_end(path)
    Utf8.from(trimmed, name_start(trimmed))
  end

  # The last part, without this extension if it has it.
  def basename(path :: String, extension :: String) :: String do
    String.replace_suffix(basename(path), extension, "")
  end

  # The last part's extension with its dot, or `""`. A name such as `.profile` has none.
  #
  #     zap> Path.extname("backup.tar.gz")
  #     ".gz"
  def extname(path :: String) :: String do
    Utf8.from(path, extension_start(path))
  end

  # The path without its extension.
  def rootname(path :: String) :: String do
    Utf8.between(path, 0, extension_start(path))
  end

  # The parts. The first of an absolute path is `"/"`.
  #
  #     zap> Path.split("/shop/a.txt")
  #     ["/", "shop", "a.txt"]
  def split(path :: String) :: [String] do
    parts = path |> String.split("/") |> List.reject(&(&1 == ""))

    if absolute?(path) do
      ["/" | parts]
    else
      parts
    end
  end

  # Whether it starts at the root.
  def absolute?(path :: String) :: Bool do
    String.starts_with?(path, "/")
  end

  # The absolute path, from the current folder, with `.` and `..` resolved and a leading `~` as `$HOME`. Panics if it
  # needs the current folder, and that has been removed.
  def expand(path :: String) :: String do
    home = System.get_env("HOME", "")

    cond do
      absolute?(path) ->
        expand(path, "/")
      absolute?(home) and (path == "~" or String.starts_with?(path, "~/")) ->
        expand(home <> Utf8.from(path, 1), "/")
      true ->
        expand(path, File.cwd()!)
    end
  end

  # The path from the folder `base`, with `.` and `..` resolved. Links are not followed.
  #
  #     zap> Path.expand("../a.txt", "/shop/data")
  #     "/shop/a.txt"
  def expand(path :: String, base :: String) :: String do
    if absolute?(path) do
      join(resolved(path))
    else
      join(resolved(join(base, path)))
    end
  end

  defp resolved(path :: String) :: [String] do
    last_first :: [String] = List.foldl(split(path), [], fn part, before ->
      case {part, before} do
        {".", _} ->
          before
        {"..", ["/"]} ->
          before
        {"..", [name | rest]} if name != ".." ->
          rest
        _ ->
          [part | before]
      end
    end)

    List.reverse(last_first)
  end

  # The way from the folder `base` to a path inside it. A path that is not inside it stays as it is.
  #
  #     zap> Path.relative_to("/shop/data/a.txt", "/shop")
  #     "data/a.txt"
  def relative_to(path :: String, base :: String) :: String do
    {parts, prefix} = {resolved(path), resolved(base)}

    cond do
      absolute?(path) != absolute?(base) or List.take(parts, length(prefix)) != prefix ->
        path
      parts == prefix ->
        "."
      true ->
        join(List.drop(parts, length(prefix)))
    end
  end
end
