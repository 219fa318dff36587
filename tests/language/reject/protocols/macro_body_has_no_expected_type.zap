# A macro's body has no types, which an open `Self` and a protocol's value both need.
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

def v() :: Show do
  Show(1)
end

defprotocol Zero do
  def zero() :: Self
  defimpl Zero, for: i64 do
    def zero() do
      0
    end
  end
end

defmacro e() do
  x :: i64 = Zero.zero()
  x
end

defmacro g() do
  v()
end

defmacro h() do
  Show(1)
end

def main() do
  println(inspect(e())) # error: macro-expansion
  println(inspect(g())) # error: macro-expansion
  println(inspect(h())) # error: macro-expansion
end
