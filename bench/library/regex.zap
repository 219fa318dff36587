def main() do
  text = IO.read_file(hd(System.argv()))!
  found = Regex.scan(Regex.compile(hd(tl(System.argv())))!, text)
  println("#{length(found)} #{Enum.sum(List.map(List.flatten(found), String.byte_size))}")
end
