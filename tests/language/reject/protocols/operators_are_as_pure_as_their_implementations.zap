# Every form that calls a standard protocol carries the effects of the implementation.
defmodule V do
  defstruct do
    n :: i64
  end

  defimpl Add do
    def add(a, b) do
      println("x")
      a
    end
  end

  defimpl ToString do
    def to_string(a) do
      println("x")
      "v"
    end
  end

  defimpl Ordered do
    def compare(a, b) do
      println("x")
      :eq
    end
  end

  defimpl Enumerable(i64) do
    def reduce_while(a, acc, f) do
      println("x")
      acc
    end
  end

  defimpl Access(i64, i64) do
    def get(a, k) do
      println("x")
      k
    end
  end
end

defmodule W do
  defstruct do
    v :: V
  end
  derive Ordered
end
pure def a(v :: V) :: V do
  v + v # error: impure-function
end
pure def b(v :: V) :: String do
  "#{v}" # error: impure-function
end
pure def c(v :: V) :: Bool do
  v < v # error: impure-function
end
pure def d(v :: V) :: Bool do
  1 in v # error: impure-function
end
pure def e(v :: V) :: i64 do
  v[1] # error: impure-function
end
pure def f(v :: V) :: [i64] do
  Enum.to_list(v) # error: impure-function
end
pure def g(v :: W) :: Bool do
  v < v # error: impure-function
end
pure def h(v :: V) :: [i64] do
  for x <- v do # error: impure-function
    x
  end
end
