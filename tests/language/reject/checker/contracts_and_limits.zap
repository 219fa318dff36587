# Each clause keeps its own promise, an inferred result must be knowable, and a type cannot grow without bound.
def half(0 :: i64) :: i64 do
  nil # error: type-mismatch
end

def half(n :: i64) :: i64 | nil do
  n / 2
end

def too_early(ready :: Bool) :: i64 do
  if ready do
    def never_called() :: i64 do
      late()
    end
  end
  base = 1
  def late() do # error: needs-annotation
    base
  end
  late()
end

def ten(x :: a) do
  {x, x, x, x, x, x, x, x, x, x}
end

def huge() :: String do
  inspect(ten(ten(ten(ten(ten(ten(1))))))) # error: limit
end
