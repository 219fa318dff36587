defmodule Loose do
  defstruct do
    n :: i64 = 0
  end

  derive JSON.Decode
end

defmodule Config do
  use JSON.Strict

  defstruct do
    title :: String
    loose :: Loose | nil
  end
end

defmodule Page do
  defstruct(a) do
    items :: [a]
  end

  use JSON.Strict
end

defmodule Empty do
  defstruct do
  end

  use JSON.Strict
end

def config(text :: String) :: Result(Config, String) do
  JSON.decode(text)
end

def main() do
  println(inspect(config("{\"title\": \"a\"}")))
  println(inspect(config("{\"title\": \"a\", \"loose\": {\"m\": 1}}")))
  println(inspect(config("{\"titel\": \"a\"}")))
  println(inspect(config("[]")))
  numbers :: Result(Page(i64), String) = JSON.decode("{\"items\": [1], \"next\": null}")
  configs :: Result(Page(Config), String) = JSON.decode("{\"items\": [{\"title\": \"a\"}, {\"title\": \"b\", \"x\": 1}]}")
  empty :: Result([Empty], String) = JSON.decode("[{}, {\"x\": 1}]")
  Enum.each([inspect(numbers), inspect(configs), inspect(empty)], println)
end
