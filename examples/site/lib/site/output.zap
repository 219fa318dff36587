# A file of the finished site.
defmodule Site.Output do
  alias Site.{Output, Problem}

  defstruct do
    path :: String
    # The source file that it comes from.
    origin :: String
    content :: String | Bytes
  end

  # Writes the files that differ from those in the folder, and says how many did.
  def write_all(outputs :: [Output], folder :: String) :: Problem.Checked(i64) do
    written = outputs |> Task.map(&(write(&1, folder) |> Problem.at(&1.origin))) |> Problem.all()?
    {:ok, Enum.count(written, &(&1 == :changed))}
  end

  defp write(output :: Output, folder :: String) :: Result(:changed | :same, OSError) do
    path = Path.join(folder, output.path)
    data = bytes(output.content)

    if File.read_bytes(path) == {:ok, data} do
      {:ok, :same}
    else
      File.mkdir_p(Path.dirname(path))?
      File.write(path, data)?
      {:ok, :changed}
    end
  end

  defp bytes(text :: String) :: Bytes do
    Bytes.from_string(text)
  end

  defp bytes(data :: Bytes) :: Bytes do
    data
  end
end
