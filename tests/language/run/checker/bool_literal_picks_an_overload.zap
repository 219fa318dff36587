# A literal picks the one overload that fits it; only a variable is split.
def pick(_ :: true) :: i64 do
  1
end

def pick(_ :: false) :: String do
  "no"
end

def main() do
  unknown = 1 > 2
  println("#{pick(true) + 1} #{@type_name(pick(unknown))} #{pick(unknown)}")
end
