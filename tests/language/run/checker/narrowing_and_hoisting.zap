# Earlier clauses narrow later ones, and a local function sees the bindings where it is written.
def next(nil :: i64 | nil) :: i64 do
  0
end

def next(n :: i64 | nil) :: i64 do
  n + 1
end

def head(xs :: [i64]) :: i64 do
  with [x | _] <- xs do
    x
  else
    [] ->
      -1
  end
end

def even?(0 :: i64) :: Bool do
  true
end

def even?(n :: i64) :: Bool if even?(n - 1) do
  false
end

def even?(_ :: i64) :: Bool do
  true
end

def main() do
  step = 1
  def early(n :: i64) :: i64 do
    late(n) + step
  end
  step = 100
  def late(n :: i64) do
    n + step
  end
  println("#{early(0)} #{next(nil)} #{next(4)} #{head([])} #{even?(3)}")
end
