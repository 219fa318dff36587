type Tree = :leaf | {:node, Tree, i64, Tree}

@tree Enum.reduce([2, 1, 3], :leaf, &insert(&2, &1))

def insert(tree :: Tree, n :: i64) :: Tree do
  case tree do
    :leaf ->
      {:node, :leaf, n, :leaf}
    {:node, left, here, right} if n < here ->
      {:node, insert(left, n), here, right}
    {:node, left, here, right} ->
      {:node, left, here, insert(right, n)}
  end
end

defmacro shown() :: AST do
  inspect(insert(insert(:leaf, 2), 1))
end

def main() do
  println(inspect(@tree))
  println(shown())
end
