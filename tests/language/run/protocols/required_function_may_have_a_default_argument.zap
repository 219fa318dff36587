# The short form of a protocol's function calls the implementation of the long one.
defprotocol S do
  def n(x :: Self) :: i64
  def twice(x :: Self, k :: i64 \\ 2) :: i64 do
    n(x) * k
  end

  def inc(x :: Self, k :: i64 \\ 1) :: i64
end

defimpl S, for: i64 do
  def n(x) do
    x
  end

  def inc(x, k) do
    x + k
  end
end

defimpl S, for: String do
  def n(x) do
    1
  end

  def twice(x, k) do
    99
  end

  def inc(x, k) do
    0
  end
end

def main() do
  println(inspect(List.map([3, "a"], fn x -> {S.twice(x), S.inc(x), S.twice(S(x)), S.inc(S(x))} end)))
end
