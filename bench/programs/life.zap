# Conway's Life on a torus.
type Grid = Vector(Vector(i64))

def build(size :: i64, cell :: (i64, i64 -> i64)) :: Grid do
  rows = for y <- 0..(size - 1) do
    Vector.from_list(Enum.map(0..(size - 1), fn x -> cell(y, x) end))
  end

  Vector.from_list(rows)
end

def neighbours(grid :: Grid, y :: i64, x :: i64) :: i64 do
  size = Vector.size(grid)

  Enum.reduce(-1..1, 0 - grid[y][x], fn dy, above ->
    Enum.reduce(-1..1, above, fn dx, count -> count + grid[(y + dy + size) rem size][(x + dx + size) rem size] end)
  end)
end

def step(grid :: Grid) :: Grid do
  build(Vector.size(grid), fn y, x ->
    count = neighbours(grid, y, x)

    if count == 3 or (count == 2 and grid[y][x] == 1) do
      1
    else
      0
    end
  end)
end

def main() do
  start = build(200, fn y, x -> (x * x * 31 + y * y * 17 + x * y) rem 101 rem 2 end)
  last = Enum.reduce(1..150, start, fn _, grid -> step(grid) end)
  total = Enum.sum(Enum.map(last, fn row -> Enum.sum(row) end))
  println("#{total}")
end
