# Maps 64 equal pieces of one kind of work, by `Enum.map` or by `Task.map`.
type Tree = :leaf | {Tree, Tree}

def collatz(n :: i64, steps :: i64) :: i64 do
  cond do
    n == 1 ->
      steps
    n rem 2 == 0 ->
      collatz(n / 2, steps + 1)
    true ->
      collatz(3 * n + 1, steps + 1)
  end
end

def grow(0 :: i64) :: Tree do
  :leaf
end

def grow(depth :: i64) :: Tree do
  {grow(depth - 1), grow(depth - 1)}
end

def size(:leaf :: Tree) :: i64 do
  1
end

def size({left, right} :: Tree) :: i64 do
  size(left) + size(right)
end

def work(kind :: String, piece :: i64, table :: %{i64 => String}) :: i64 do
  case kind do
    "arithmetic" ->
      Enum.reduce(1..60_000, 0, &(collatz(&1 + piece, 0) + &2))
    "allocation" ->
      Enum.reduce(1..10, piece, &(size(grow(16)) + &1 + &2))
    "strings and maps" ->
      Map.size(Enum.frequencies(Enum.map(1..150_000, &"word #{(&1 * piece) rem 5003}")))
    _ ->
      Enum.reduce(1..500_000, 0, &(String.byte_size(table[(&1 * piece) rem 10_007]!) + &2))
  end
end

def main([kind, way]) do
  table = Map.from_list(Enum.map(0..10_006, &{&1, "value #{&1}"}))
  results = if way == "Task.map" do
    Task.map(1..64, &work(kind, &1, table))
  else
    Enum.map(1..64, &work(kind, &1, table))
  end
  println("#{Enum.sum(results)}")
end
