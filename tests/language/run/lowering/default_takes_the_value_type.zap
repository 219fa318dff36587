def main() do
  counts :: %{String => u8} = %{"a" => 1}
  println("#{Map.get(counts, "b", 2) + 1} #{Map.get(counts, "b", nil)} #{Map.get(counts, "a", "none")}")
end
