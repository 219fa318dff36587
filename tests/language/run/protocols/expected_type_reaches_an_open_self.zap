# The expected type flows inward to a call with an open `Self`, as it does to a literal.
defprotocol Zero do
  def zero() :: Self
  defimpl Zero, for: i64 do
    def zero() do
      0
    end
  end

  defimpl Zero, for: u8 do
    def zero() do
      8
    end
  end

  defimpl Zero, for: String do
    def zero() do
      ""
    end
  end

  defimpl Zero, for: [a] do
    def zero() do
      []
    end
  end

  defimpl Zero, for: {a, b} where a: Zero, b: Zero do
    def zero() do
      {zero(), zero()}
    end
  end
end

defmodule S do
  defstruct(a) do
    n :: i64 = Zero.zero()
    v :: a
  end
end

def t(n :: u8) :: u8 do
  n
end

def total(xs :: [a]) :: a where a: Zero + Add do
  List.foldl(xs, Zero.zero(), fn x, y -> x + y end)
end

def total2(xs :: [a]) :: a where a: Zero + Add do
  Enum.reduce(xs, Zero.zero(), Add.add)
end

def total3(xs :: [a]) :: a where a: Zero + Add do
  Enum.reduce(xs, Zero.zero(), &(&1 + &2))
end

def mk() :: {:ok, a} | {:error, String} where a: Zero do
  {:ok, Zero.zero()}
end

def q() :: {:ok, u8} | {:error, String} do
  n :: u8 = mk()?
  {:ok, n}
end

def or_zero(x :: a | nil) :: a where a: Zero do
  x || Zero.zero()
end

def main() do
  a :: {i64, {String, u8}} = Zero.zero()
  println(inspect({a, t(Zero.zero()), total([1, 2]), total2([1]), total3([2])}))
  b :: [u8] = [Zero.zero(), 1]
  c :: u8 = mk()!
  s :: S(String) = %S{v: Zero.zero()}
  println(inspect({b, c, q(), s}))
  d :: u8 = total([])
  f :: (-> u8) = Zero.zero
  g :: (-> u8) = fn -> Zero.zero() end
  println(inspect({d, f(), g(), d + Zero.zero(), Zero.zero() + d, d == Zero.zero()}))
  e :: u8 = if d > 1 do
    Zero.zero()
  else
    2
  end
  m :: %{String => u8} = %{"a" => Zero.zero()}
  println(inspect({e, m, Map.get(m, "b", Zero.zero()), or_zero(m["z"])}))
  l :: [u8] = List.map([1, 2], fn _ -> Zero.zero() end)
  k :: [u8] = for _ <- 1..2 do
    Zero.zero()
  end
  o :: u8 | nil = Zero.zero()
  h :: u8 = Zero.zero() |> t()
  println(inspect({l, k, o, h, List.duplicate(d, Zero.zero())}))
end
