# The process and its surroundings.
defmodule System do
  # The program's arguments, without its name.
  def argv() :: [String] do
    @argv()
  end

  # The value of an environment variable, or `nil`.
  def get_env(name :: String) :: String | nil do
    @get_env(name)
  end

  # Ends the program with an exit status.
  def halt(status :: i64) :: Never do
    @halt(status)
  end

  # Nanoseconds on a clock that never goes back.
  def monotonic_ns() :: i64 do
    @monotonic_ns()
  end
end
