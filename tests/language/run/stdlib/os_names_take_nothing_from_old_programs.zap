# A program's own File, OSError and functions keep their meaning, and the library still uses its own.
defmodule File do
  def read(name :: String) :: String do
    "my " <> name
  end
end

defmodule OSError do
  defstruct do
    code :: i64
  end
end

defmodule Mine do
  type CommandOption = i64

  def lines() :: i64 do
    1
  end

  def flush() :: i64 do
    2
  end

  def sleep(hours :: CommandOption) :: i64 do
    hours * 60
  end

  def get_env(name :: String, stage :: String) :: String do
    stage <> "/" <> name
  end
end

import IO
import System
import Mine

def nap(hours :: CommandOption) :: i64 do
  sleep(hours)
end

def main() do
  puts(inspect({File.read("notes"), %OSError{code: 2}, lines(), flush(), nap(2), get_env("key", "test")}))
  puts(inspect({read_file("absent"), exists?("absent"), read_bytes()}))
  # The library has since given these names another arity.
  {variable, pad} = {System.get_env, String.pad_leading}
  puts(inspect({variable("NO_SUCH_VARIABLE"), pad("7", 2, "0")}))
end
