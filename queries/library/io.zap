# The standard streams, and files. Text is read as UTF-8, or as UTF-16 after a byte order mark, and written as UTF-8.
defmodule IO do
  # Writes text and a line end to standard error.
  def warn(text :: String) :: Nil do
    @write_error(text <> "\n")
  end

  # The next line of standard input, without its line end.
  def read_line() :: {:ok, String} | :eof do
    @read_line()
  end

  # The rest of standard input.
  def read_all() :: String do
    @read_all()
  end

  # The text of a file.
  def read_file(path :: String) :: {:ok, String} | {:error, String} do
    @read_file(path)
  end

  # Makes or replaces a file.
  def write_file(path :: String, text :: String) :: {:ok, Nil} | {:error, String} do
    @write_file(path, text)
  end

  # Adds to the end of a file, which is made if need be.
  def append_file(path :: String, text :: String) :: {:ok, Nil} | {:error, String} do
    @append_file(path, text)
  end

  # Whether there is a file or folder at the path.
  def exists?(path :: String) :: Bool do
    @file_exists(path)
  end
end
