# A refinement may not reach output through other functions, nor hand a function value to one that calls it.
def loud?(n :: i64) :: Bool do
  println("#{n}") == nil
end

def quiet?(n :: i64) :: Bool do
  n > 0
end

def first(pair :: {(i64 -> Bool), i64}) :: Bool do
  {f, n} = pair
  f(n)
end

def a(xs :: [i64]) :: i64 if List.any?(xs, quiet?) do
  1
end

def b(xs :: [i64]) :: i64 if List.any?(xs, loud?) do # error: impure-refinement
  1
end

def c(pair :: {(i64 -> Bool), i64}) :: i64 if first(pair) do # error: impure-refinement
  1
end

def d(n :: i64) :: i64 do
  def near?(m :: i64) :: Bool do
    loud?(m)
  end
  case n do
    m if near?(m) -> # error: impure-refinement
      1
    _ ->
      0
  end
end
