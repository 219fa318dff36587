# `a | nil` keeps the implementation that was checked when `a` is `Never` or holds `nil`.
defprotocol C(e) do
  def get(x :: Self) :: [e]
  defimpl C(String), for: Nil do
    def get(_) do
      ["s"]
    end
  end

  defimpl C(a), for: a | nil do
    def get(x) do
      case x do
        nil ->
          []
        y ->
          [y]
      end
    end
  end
end

defprotocol Zero do
  def zero() :: Self
  defimpl Zero, for: Nil do
    def zero() do
      nil
    end
  end

  defimpl Zero, for: i64 do
    def zero() do
      0
    end
  end
end

defprotocol N do
  def n(x :: Self, y :: Self) :: String
  defimpl N, for: a | nil where a: Zero do
    def n(_, _) do
      z :: a = Zero.zero()
      inspect(z)
    end
  end
end

def f(x :: a | nil) :: [a] do
  C.get(x)
end

def g(_witness :: a, x :: a | nil) :: [a] do
  C.get(x)
end

def h(_witness :: a, x :: a | nil) :: String where a: Zero do
  N.n(x, x)
end

def main() do
  o :: i64 | nil = 1
  println(inspect({f(1), f(nil), g(o, o), g(nil, nil), C.get(nil), h(1, nil), h(nil, nil)}))
end
