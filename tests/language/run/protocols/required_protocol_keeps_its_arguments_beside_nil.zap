# A union that gains `nil` only at instantiation keeps the arguments that were checked.
defprotocol C(e) do
  def get(x :: Self) :: e
end

defprotocol D where Self: C(i64) do
  def d(x :: Self) :: i64
end

defimpl C(i64), for: i64 do
  def get(x) do
    x
  end
end

defimpl D, for: i64 do
  def d(x) do
    x
  end
end

defimpl C(String), for: a | nil do
  def get(x) do
    "opt"
  end
end

defimpl C(i64), for: Nil do
  def get(x) do
    3
  end
end

defimpl D, for: Nil do
  def d(x) do
    2
  end
end

def f(x :: t) :: i64 where t: D do
  C.get(x) + 1
end

def main() do
  println(inspect(List.map([1, nil], fn x -> f(x) end)))
end
