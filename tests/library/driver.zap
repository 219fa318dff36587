# Answers each line of JSON, `[operation, argument...]`, with a line of JSON. An error is `{"error": message}`.
def main() :: Nil do
  case IO.read_line() do
    :eof ->
      nil
    {:ok, line} ->
      request :: Result([String], String) = JSON.decode(line)

      case answer(request!) do
        {:ok, value} ->
          println(JSON.encode([value]))
        {:error, message} ->
          println(JSON.encode(%{"error" => message}))
      end

      main()
  end
end

def int(text :: String) :: i64 do
  string_to_i64(text)!
end

def answer(request :: [String]) :: Result(JSON.Value, String) do
  case request do
    ["json", text] ->
      value = JSON.parse(text)?
      {:ok, [value, JSON.encode(value), JSON.pretty(value)]}
    ["csv", text, separator] ->
      {:ok, CSV.parse(text, separator)?}
    ["csv_encode", rows, separator] ->
      {:ok, CSV.encode(JSON.decode(rows)?, separator)}
    ["regex", source, text] ->
      regex = Regex.compile(source)?
      replaced = Regex.replace(regex, text, "<\\0>")
      {
        :ok,
        [Regex.match?(regex, text), Regex.run(regex, text), Regex.scan(regex, text), Regex.split(regex, text), replaced]
      }
    ["escape", text] ->
      {:ok, Regex.run(Regex.compile(Regex.escape(text))?, text)}
    ["date", text, days] ->
      date = Date.from_iso8601(text)?
      later = Date.add(date, int(days))
      {:ok, ["#{later}", Date.diff(later, date), Date.day_of_week(later), Date.day_of_year(later), date < later]}
    ["time", text] ->
      time = DateTime.from_iso8601(text)?
      {:ok, ["#{time}", DateTime.to_unix(time), DateTime.from_unix(DateTime.to_unix(time))? == time]}
    ["path", path] ->
      {:ok, [Path.dirname(path), Path.basename(path), Path.rootname(path), Path.extname(path), Path.split(path)]}
    ["paths", path, base] ->
      {:ok, [Path.join(base, path), Path.expand(path, base), Path.relative_to(Path.expand(path, base), base)]}
    ["integer", text, base] ->
      number = Integer.parse(text, int(base))?
      {:ok, [number, Integer.to_string(number, int(base))]}
    ["random", seed, first, last, step] ->
      {:ok, Enum.take(Stream.unfold(Random.new(int(seed)), &Random.int(&1, int(first)..int(last)//int(step))), 4)}
    _ ->
      panic("unknown request")
  end
end
