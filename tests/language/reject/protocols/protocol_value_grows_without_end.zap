# An implementation that makes a value of its protocol at a larger type would have instances without end.
defprotocol D do
  def d(x :: Self, n :: i64) :: i64
  defimpl D, for: [a] do
    def d(_, 0) do # error: limit
      0
    end
    def d(x, n) do
      d(D([x]), n - 1)
    end
  end
end
def main() do
  println(inspect(D.d([1], 3)))
end
