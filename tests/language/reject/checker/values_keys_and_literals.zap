# One error each: a generic value, a key that would widen, and literals that fit no overload or two.
def width(_ :: u8) :: i64 do
  8
end

def width(_ :: u16) :: i64 do
  16
end

def generic() :: String do
  f = hd # error: needs-annotation
  inspect(f)
end

def lookup(ages :: %{String => i64}) :: i64 | nil do
  Map.get(ages, :ada) # error: type-mismatch
end

def either() :: i64 do
  width(1) # error: ambiguous-overload
end

def neither() :: i64 do
  width(70_000) # error: literal-range
end

def left_operand(byte :: u8) :: u8 do
  256 + byte # error: literal-range
end
