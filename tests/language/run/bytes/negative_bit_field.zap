# A bit field holds no negative number, even a literal one.
def main() do
  println("before")
  _ = <<-1 :: 3, 0 :: 5>> # panic: -1 is out of range for a bit field of size 3
end
