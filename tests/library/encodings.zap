# For each line of input, prints what `Base` and `Hash` make of it. `test_encodings.py` runs it.
def decoded(result :: {:ok, Bytes} | {:error, String}) :: String do
  case result do
    {:ok, data} ->
      inspect(Bytes.to_list(data))
    {:error, _} ->
      "error"
  end
end

def main() do
  for line <- String.lines(IO.read_all()) do
    [operation | numbers] = String.split(line)
    data = Bytes.from_list(List.map(numbers, &i64_to_u8(string_to_i64(&1)!)))
    case {operation, Bytes.to_string(data)} do
      {"encode", _} ->
        println("#{Base.encode16(data)} #{Base.encode64(data)} #{Base.encode16(Hash.sha256(data))} #{Hash.crc32(data)}")
      {_, {:ok, text}} ->
        println("#{decoded(Base.decode16(text))} #{decoded(Base.decode64(text))}")
      _ ->
        println("not text")
    end
  end
end
