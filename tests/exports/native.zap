type Chain = :end | {Chain, i64}

@words Map.from_list([{"one", 1}, {"two", 2}])

# Each width of number.
export def mix(a :: i8, b :: u16, c :: i32, d :: u64, e :: f32, int :: f64) :: f64 do
  i8_to_f64(a) + u16_to_f64(b) + i32_to_f64(c) + u64_to_f64(d) + f32_to_f64(e) + int
end

export def greet(name :: String) :: String do
  "Hello, #{name}!"
end

export def valid?(text :: String, strictly :: Bool) :: Bool do
  text != "" or not strictly
end

export def initial(text :: String | nil) :: String | nil do
  case text do
    nil ->
      nil
    given ->
      String.slice(given, 0, 1)
  end
end

export def always() do
  true
end

export def free(n :: i64) :: i64 do
  n + 1
end

# It reads a constant and a regex, and frees a deep value.
export def work(n :: i64) :: String do
  chain = Enum.reduce(1..300, :end, fn i, rest -> link(rest, i) end)
  table = Map.put(@words, "n#{n}", length_of(chain, 0))
  "#{Map.size(table)} #{table["n#{n}"] || 0} #{Regex.replace(~r/\d+/, "a#{n}b", "-")}"
end

defp link(rest :: Chain, n :: i64) :: Chain do
  {rest, n}
end

defp length_of(chain :: Chain, count :: i64) :: i64 do
  case chain do
    :end ->
      count
    {rest, _} ->
      length_of(rest, count + 1)
  end
end

export def say(text :: String) do
  print(text)
end

export def setting(name :: String) :: String | nil do
  System.get_env(name)
end

export def divide(a :: i64, b :: i64) :: i64 do
  a / b
end

export def squares(last :: i64) :: i64 do
  Enum.sum(Task.map(Enum.to_list(1..last), &(&1 * &1)))
end

export def with_nul() :: String do
  "a\u{0}b"
end
