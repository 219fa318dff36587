# The parts of a recursive type that do not recurse fix the protocol's arguments.
defprotocol Flat(e) do
  def flat(x :: Self) :: [e]
  defimpl Flat(i64), for: i64 do
    def flat(x) do
      [x]
    end
  end

  defimpl Flat(e), for: [a] where a: Flat(e) do
    def flat(x) do
      List.flat_map(x, fn y -> flat(y) end)
    end
  end
end

type T = i64 | [T]
def main() do
  t :: T = [1, [2, [3]]]
  println(inspect(Flat.flat([[1], [2]])))
  println(inspect(Flat.flat([1, [2]])))
  println(inspect(Flat.flat(t)))
end
