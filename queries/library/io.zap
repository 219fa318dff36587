# The standard streams. Text is read as UTF-8, or as UTF-16 after a byte order mark, and written as UTF-8. All the
# readers of standard input share one position.
defmodule IO do
  # Writes text and a line end to standard error.
  def warn(text :: String) :: Nil do
    @write_error(text <> "\n")
  end

  # The next line of standard input, without its line end.
  def read_line() :: {:ok, String} | :eof do
    @read_line()
  end

  # The lines of standard input, as `read_line` gives them. A walk takes only those that it uses, and the next reader goes
  # on from there: `IO.lines() |> Stream.take_while(&(&1 != "")) |> Enum.to_list()` reads up to a blank line.
  def lines() :: Stream(String) do
    Stream.unfold(nil, next_line)
  end

  defp next_line(_state :: Nil) :: {String, Nil} | nil do
    case read_line() do
      {:ok, line} ->
        {line, nil}
      :eof ->
        nil
    end
  end

  # The rest of standard input.
  def read_all() :: String do
    @read_all()
  end

  # The rest of standard input as it is stored, with no mark dropped and nothing decoded.
  def read_bytes() :: Bytes do
    @read_bytes()
  end

  # Writes bytes to standard output as they are, in order with all that is printed.
  def write_bytes(data :: Bytes) :: Nil do
    @write_bytes(data)
  end

  # Sends what has been printed. That happens anyway before the program reads input, sleeps, runs a command or ends.
  def flush() :: Nil do
    @flush()
  end

  # As `File.read`, with only the message of an error.
  #
  #     zap> IO.read_file("absent.txt")
  #     {:error, "cannot read absent.txt: No such file or directory"}
  def read_file(path :: String) :: {:ok, String} | {:error, String} do
    with_message(File.read(path))
  end

  # As `File.write`, with only the message of an error.
  def write_file(path :: String, text :: String) :: {:ok, Nil} | {:error, String} do
    with_message(File.write(path, text))
  end

  # As `File.append`, with only the message of an error.
  def append_file(path :: String, text :: String) :: {:ok, Nil} | {:error, String} do
    with_message(File.append(path, text))
  end

  defp with_message(result :: {:ok, a} | {:error, OSError}) :: {:ok, a} | {:error, String} do
    case result do
      {:ok, value} ->
        {:ok, value}
      {:error, problem} ->
        {:error, problem.message}
    end
  end

  # Whether there is a file or folder at the path.
  def exists?(path :: String) :: Bool do
    File.exists?(path)
  end
end
