# Why the operating system refused something. It interpolates as its message.
defmodule OSError do
  defstruct do
    # The POSIX name of the cause, such as `:enoent` or `:eacces`. What a target cannot do is `:enotsup`.
    reason :: Atom
    # What was tried, on which path, and the cause: "cannot read a.txt: No such file or directory".
    message :: String
  end

  # The message.
  def to_string(problem :: OSError) :: String do
    problem.message
  end
end
