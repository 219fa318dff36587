# A type may recur through collections alone.
type Nest = [Nest]
type Trie = %{String => Trie}
type Rows = Vector(Set(Rows))

def depth(nest :: Nest) :: i64 do
  case nest do
    [] ->
      0
    [first | rest] ->
      max(1 + depth(first), depth(rest))
  end
end

def insert(trie :: Trie, path :: [String]) :: Trie do
  case path do
    [] ->
      trie
    [key | rest] ->
      Map.put(trie, key, insert(Map.get(trie, key, %{}), rest))
  end
end

def main() do
  println("#{depth([[], [[]]])}")
  println(inspect(%{} |> insert(["a", "b"]) |> insert(["a", "c"])))
  none :: Rows = Vector.new()
  rows :: Rows = Vector.push(none, Set.from_list([none]))
  println(inspect(rows))
end
