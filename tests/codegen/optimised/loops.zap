# No loop makes a closure, even through several functions that each wrap the one that they are given.
# ir lacks: Closure
# ir lacks: Apply
# ir lacks: List_reverse
def fold(items :: Range, acc :: b, f :: (i64, b -> b)) :: b do
  Enum.reduce(items, acc, fn item, so_far -> f(item, so_far) end)
end

def sum_by(items :: Range, weight :: i64, f :: (i64 -> i64)) :: i64 do
  fold(items, 0, &(&2 + weight * f(&1)))
end

def pairs(n :: i64) :: [{i64, String}] do
  for i <- 1..n, name <- ["a", "b#{n}"], i != 2 do
    {i, name}
  end
end

def main(words) do
  n = 3 + length(words)
  label = "n#{n}"
  kept = for i <- n..1//-1, i != 2 do
    "#{label}:#{i}"
  end
  for i <- 1..n, j <- i..n, i + j == 4 do
    println("#{label} #{i} #{j}")
  end
  println(inspect({kept, pairs(n), pairs(0), Enum.map([n, 7], &(&1 + 1))}))
  println(inspect({Enum.reduce(1..n, 0, &(&1 * n + &2)), sum_by(1..n, 10, &(&1 + n))}))
  top = 9_223_372_036_854_775_807
  println(inspect({Range.to_list((top - n)..top//2), Range.to_list((n - top)..(-top - 1)//-3)}))
  println(inspect({Enum.reduce((top - n)..top, 0, fn _, k -> k + 1 end), Enum.reduce(-top..(-top - 1)//-1, 0, fn _, k -> k + 1 end)}))
end
