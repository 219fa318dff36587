# `Self` as an argument of a required protocol ties a result to the payload's type.
defprotocol C(e) do
  def get(x :: Self) :: e
end

defprotocol D where Self: C(Self) do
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

def main() do
  v = D(1) # error: invalid-type
  println(inspect(C.get(v)))
end
