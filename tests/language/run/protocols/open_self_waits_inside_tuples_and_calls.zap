# A call with an open `Self` waits for the other arguments, however deep it lies.
defprotocol Monoid do
  def empty() :: Self
  def combine(a :: Self, b :: Self) :: Self
  def concat(xs :: [Self]) :: Self do
    List.foldl(xs, empty(), fn x, acc -> combine(acc, x) end)
  end

  def fold_map(xs :: c, f :: (e -> Self)) :: Self where c: Enumerable(e) do
    concat(Enum.map(xs, f))
  end
end

defimpl Monoid, for: i64 do
  def empty() do
    0
  end

  def combine(a, b) do
    a + b
  end
end

defimpl Monoid, for: [a] do
  def empty() do
    []
  end

  def combine(a, b) do
    a ++ b
  end

  def fold_map(xs, f) do
    Enum.flat_map(xs, f)
  end
end

defimpl Monoid, for: %{k => v} where v: Monoid do
  def empty() do
    %{}
  end

  def combine(a, b) do
    Map.merge(a, b, fn _, x, y -> combine(x, y) end)
  end
end

defimpl Monoid, for: {a, b} where a: Monoid, b: Monoid do
  def empty() do
    {empty(), empty()}
  end

  def combine({a, b}, {c, d}) do
    {combine(a, c), combine(b, d)}
  end
end

defimpl Monoid, for: a | nil where a: Monoid do
  def empty() do
    nil
  end

  def combine(nil, b) do
    b
  end

  def combine(a, nil) do
    a
  end

  def combine(a, b) do
    combine(a, b)
  end
end

def main() do
  println(inspect(Monoid.fold_map(1..3, fn n -> {n, [n]} end)))
  println(inspect(Monoid.fold_map(1..3, fn n -> [n] end)))
  println(inspect(Monoid.fold_map(["a", "b", "a"], fn w -> %{w => 1} end)))
  println(inspect(Monoid.concat([1, nil, 2])))
  println(inspect(Monoid.concat([[1], ["a"]])))
  println(inspect(Monoid.combine([], [])))
  println(inspect(Monoid.combine(%{}, %{:a => 1})))
  e :: i64 = Monoid.concat([])
  m :: %{String => i64} = Monoid.combine(%{}, %{})
  o :: i64 | nil = Monoid.combine(nil, nil)
  println(inspect({e, m, o}))
  println(inspect(Monoid.combine(Monoid.empty(), Monoid.combine(Monoid.empty(), 1))))
  println(inspect(Monoid.combine(Monoid.combine(Monoid.empty(), Monoid.empty()), 1)))
  println(inspect(Monoid.combine({Monoid.empty(), 1}, {[1], 2})))
end
