# What `File.stat` and `File.lstat` find.
defmodule File.Stat do
  defstruct do
    # In bytes.
    size :: i64
    kind :: :file | :directory | :other
    # When the contents last changed.
    modified :: DateTime
    # The permissions, as in `0o644`. On Windows and WASI they are `0o777` for a folder, and else `0o666`.
    mode :: i64
  end

  # Whether it is a file that someone may run.
  def executable?(info :: File.Stat) :: Bool do
    info.kind == :file and Bitwise.band(info.mode, 0o111) != 0
  end
end
