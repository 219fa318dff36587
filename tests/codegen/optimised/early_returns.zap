# A `?` frees all that its function holds, half-built lists included.
def named(n :: i64) :: {:ok, String} | {:error, String} do
  if n rem 5 == 0 do
    {:error, "bad #{n}"}
  else
    {:ok, "good #{n}"}
  end
end

def all(limit :: i64) :: {:ok, [String]} | {:error, String} do
  held = Vector.from_list(["held #{limit}"])
  names = for i <- 1..limit, j <- [i, i + 1], suffix = "!#{j}" do
    held[0] <> named(j)? <> suffix
  end
  {:ok, names}
end

def each(limit :: i64) :: {:ok, {String, [String]}} | {:error, String} do
  for text <- Set.from_list(["a#{limit}", "b"]) do
    println(text <> named(limit)?)
  end
  {:ok, {"first #{limit}", ["second #{limit}", named(limit + 1)?]}}
end

def lookup(table :: %{String => String}, key :: String) :: String | nil do
  "#{key}=" <> table[table[key]?]?
end

def main(words) do
  n = length(words)
  println(inspect({all(n + 1), all(n + 9)}))
  println(inspect({each(n + 4), each(n + 5)}))
  table = %{"a#{n}" => "b#{n}", "b#{n}" => "c#{n}"}
  println(inspect(Enum.map(["a0", "b0", "c0"], &lookup(table, &1))))
  println(inspect(Enum.map([n + 1, n + 5], fn k -> {:ok, "k#{k}" <> named(k)?} end)))
end
