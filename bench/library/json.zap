def count(value :: JSON.Value) :: i64 do
  case value do
    list :: [JSON.Value] ->
      length(list)
    _ ->
      0
  end
end

def main() do
  println("#{count(JSON.parse(IO.read_file(hd(System.argv()))!)!)}")
end
