# The helper replaces the field and drops the old vector, but it still needs that vector's size.
def ignore(_old :: Vector(Vector(i64)), new :: Vector(i64)) :: Vector(Vector(i64)) do
  Vector.from_list([new])
end

def replace(pair :: {Vector(Vector(i64)), i64}, new :: Vector(i64)) :: {Vector(Vector(i64)), i64} do
  old = pair.0
  size = Vector.size(old)
  {ignore(old, new), size}
end

def main() do
  row = Vector.from_list([1])
  println(inspect(replace({Vector.duplicate(row, 3), 0}, Vector.push(row, 2))))
end
