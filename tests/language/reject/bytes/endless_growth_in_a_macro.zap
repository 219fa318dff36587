# Bytes that double at each step are stopped as a string is.
# says: more than 16,777,216
defmacro encoded() do
  Bytes.size(Enum.reduce(1..60, <<1>>, fn _, data -> Bytes.from_string(Base.encode16(data)) end))
end

defmacro joined() do
  Bytes.size(Enum.reduce(1..60, <<1>>, fn _, data -> <<data :: bytes, data :: bytes>> end))
end

def main() do
  println(inspect(encoded())) # error: macro-expansion
  println(inspect(joined())) # error: macro-expansion
end
