def is_sorted?(list :: [a]) :: Bool do
  case list do
    [first, second | rest] ->
      compare(first, second) != :gt and is_sorted?([second | rest])
    _ ->
      true
  end
end

# `sort_by` merges linked cells, and so is an independent check.
def agrees?(list :: [a]) :: Bool do
  sorted = List.sort(list)
  is_sorted?(sorted) and inspect(sorted) == inspect(List.sort_by(list, & &1))
end

def main() do
  n = length(System.argv())
  lists = Enum.map(0..70, fn size -> Enum.map(1..size, &((&1 * &1 * 31 + size + n) rem 23)) end)
  println(inspect(Enum.all?(lists, &agrees?(&1))))
  println(inspect(Enum.all?(lists, fn list -> agrees?(List.map(list, fn x -> {x rem 3, "#{x}"} end)) end)))

  # The two zeros are equal, so their order shows whether the sort is stable.
  println(inspect(Enum.all?(lists, fn list -> agrees?(List.map(list, fn x -> i64_to_f64(x - 11) * 0.0 end)) end)))

  tail = ["d#{n}", "a#{n}"]
  println(inspect(List.sort(["c#{n}", "b#{n}" | tail])))
  println(inspect(tail))
  println(inspect(List.sort([3, 1, 2])))
  println(inspect({List.sort([]), List.sort([nil, nil]), List.sort(["a", n, nil, :b])}))
end
