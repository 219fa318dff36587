# The update is delayed until the old vector has been read, but its panic still comes before the second line.
def main() do
  old = Vector.update(Vector.from_list([1, 2]), 1, &(&1 * 10))
  println("#{old[1]}")
  new = Vector.set(old, 2, 0) # panic: index 2 is out of range for a vector of size 2
  println("#{old[0]}")
  println(inspect(new))
end
