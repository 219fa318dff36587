# Tail calls use no stack when they pass through a fallback chain or widen their arguments.
def count(n :: i64, total :: i64) :: i64 do
  hop(n, total + 1)
end

def hop(n :: i64 | nil, total :: i64) :: i64 do
  def count(m :: i64, sum :: i64) :: i64 if m rem 2 == 0 do
    hop(m - 1, sum)
  end

  case n do
    nil ->
      total
    0 ->
      hop(nil, total)
    -1 ->
      total
    m ->
      count(m - 1, total)
  end
end

def deep(n :: i64, word :: String) :: {String, [i64]} do
  if n == 0 do
    {word, []}
  else
    case deep(n - 1, word) do
      {text, []} ->
        {"#{text}#{n}", [n]}
      {text, [first | rest]} if first > 0 ->
        {text, [n, first | rest]}
      other ->
        other
    end
  end
end

def main() do
  println("#{hop(100_000_001, 0)}")
  {text, items} = deep(1_000_000, "w")
  println("#{text} #{length(items)}")
end
