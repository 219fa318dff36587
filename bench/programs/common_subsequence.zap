# The longest common subsequence of two texts, by a table of the lengths for all their prefixes.
type Table = Vector(Vector(i64))

def letters(count :: i64, seed :: i64) :: Vector(i64) do
  Vector.from_list(Enum.map(1..count, fn n -> (n * n * seed + n) rem 1009 rem 4 end))
end

def longest(left :: Vector(i64), right :: Vector(i64)) :: i64 do
  {rows, columns} = {Vector.size(left), Vector.size(right)}
  blank :: Table = Vector.duplicate(Vector.duplicate(0, columns + 1), rows + 1)

  filled = Enum.reduce(1..rows, blank, fn i, above ->
    Enum.reduce(1..columns, above, fn j, table ->
      best = if left[i - 1] == right[j - 1] do
        table[i - 1][j - 1] + 1
      else
        max(table[i - 1][j], table[i][j - 1])
      end

      Vector.set(table, i, Vector.set(table[i], j, best))
    end)
  end)

  filled[rows][columns]
end

def main() do
  total = Enum.sum(Enum.map(1..12, fn round -> longest(letters(1500, round), letters(1500, round + 50)) end))
  println("#{total}")
end
