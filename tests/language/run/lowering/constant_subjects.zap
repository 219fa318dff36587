# The subjects are known at compile time, and the clauses that do not match still compile.
def main() do
  value :: i64 | String = "text"
  none :: [i64] = []
  case {value, none} do
    {_, [first | _]} ->
      println("#{first}")
    {number, _} :: {i64, [i64]} ->
      println("#{number + 1}")
    _ ->
      println("neither")
  end
  case value do
    number :: i64 ->
      println("#{number}")
    text ->
      println(text)
  end
end
