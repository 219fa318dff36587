# A literal takes the type of the other operand, the only overload that fits, or a function argument.
def add(x :: u8, sum :: u8) :: u8 do
  x + sum
end

def width(_ :: u8) :: String do
  "u8"
end

def width(_ :: u16) :: String do
  "u16"
end

def tagged(_ :: {:small, u8} | {:large, i32}) :: String do
  "tagged"
end

def tagged(_ :: String) :: String do
  "text"
end

def bit(b :: 0 | 1) :: i64 do
  b + 1
end

def main() do
  bytes :: [u8] = [1, 2, 3]
  byte = List.foldl(bytes, 0, add)
  println("#{byte} #{@type_name(byte)}")
  println(@type_name((1 + 2) * byte))
  println(@type_name([0 | bytes]))
  println(width(300))
  println(tagged({:large, 70_000}))
  println("#{bit(1)} #{Bitwise.band(byte, 3)} #{6 == byte}")
  println(@type_name(Vector.push(Vector.from_list(bytes), 4)))
  names :: %{u8 => String} = %{1 => "one"}
  println(Map.get(names, 1, "none"))
end
