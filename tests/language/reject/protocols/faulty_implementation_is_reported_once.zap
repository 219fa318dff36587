# A call that lacks only a faulty implementation has no error of its own.
defprotocol Show do
  def show(x :: Self) :: String
  defimpl Show, for: i64 do
    def show(x) do
      "i#{x}"
    end
  end

  defimpl Show, for: String do
    def show(x) do
      "s#{x}"
    end
  end

  defimpl Show, for: [a] where a: Show do
    def show(x) do
      "[" <> String.join(List.map(x, fn e -> show(e) end), ",") <> "]"
    end
  end
end

defimpl Show, for: Vector(i64) do # error: invalid-type
  def show(_) do
    ""
  end
end

defimpl Show, for: Set(a) where a: Nope do # error: unknown-module
  def show(_) do
    ""
  end
end

defmodule A do
  defstruct do
    n :: i64
  end
  derive Show # error: unknown-name
end

def main() do
  println(inspect(Show.show(Vector.from_list([1]))))
  println(inspect(Show.show(Set.from_list([1]))))
  println(inspect(Show.show([%A{n: 1}])))
  println(inspect(Show.show(1.5))) # error: no-implementation
end
