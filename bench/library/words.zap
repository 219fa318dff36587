def main() do
  counts = IO.read_file(hd(System.argv()))! |> String.split() |> Enum.frequencies()
  println("#{Map.size(counts)} #{Enum.max(Map.values(counts))!}")
end
