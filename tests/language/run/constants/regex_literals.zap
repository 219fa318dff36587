# A regex literal is the standard one wherever it stands, even beside a module of that name.
defmodule Regex do
  def compile(_source :: String) :: i64 do
    0
  end
end

defmodule Words do
  defstruct do
    source :: String = ~r/[a-z]+/i.source
  end
end

@digits [~r/\d+/, ~r/\d+/]

defmacro early() do
  ~r/early\/#{2}/.source
end

defmacro quoted() do
  quote do
    ~r/"quoted"/
  end
end

def main() do
  println(inspect({Regex.compile(""), List.map(@digits, & &1.source), %Words{}.source, early(), quoted().source}))
  println("#{~r/a}/.source} #{~r/a/ == ~r/a/} #{~r/a/ == ~r/a/i} #{(fn -> ~r/\\/ end)().source}")
end
