# exit: 3
def spin(n :: i64) :: Never do
  if n == 0 do
    println("done")
    System.halt(3)
  else
    spin(n - 1)
  end
end

def main() do
  spin(3_000_000)
end
