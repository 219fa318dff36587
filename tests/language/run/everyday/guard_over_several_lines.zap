def main() do
  xs = for {:ok, n} if n > 1 and
             n not in
               1..9//
                 2 <- [{:ok, 1}, {:ok, 4}, {:ok, 5}, :error] do
    n
  end
  with {:ok, n} if n
         |> abs() > 1 <- {:ok, -3} do
    println(inspect({xs, n}))
  end
end
