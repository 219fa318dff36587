defmodule CallThatMissesAMemberIsAWarning do
  # No clause on the chain can match :dot.
  # says: :dot
  type Shape = {:square, f64} | :dot

  def area({:square, side} :: Shape) :: f64 do
    side * side
  end

  def report(shape :: Shape) :: String do
    "#{area(shape)}" # warning: non-exhaustive-call
  end
end

defmodule DroppedErrorIsAWarning do
  # Dropping a value that may be an error earns a warning, and the program still runs.

  def save(name :: String) :: {:ok, Nil} | {:error, String} do
    println("saving " <> name)
    {:error, "full"}
  end

  def main() do
    save("a") # warning: unused-result
    _ = save("b")
    println("done")
  end
end

defmodule DroppedPureValueIsAWarning do
  # A value that is computed and then dropped is nearly always a mistake.

  def net(price :: i64, discount :: i64) :: i64 do
    price # warning: unused-result
    - discount
  end

  def main() do
    stock = %{"figs" => 1}
    Map.put(stock, "plums", 2) # warning: unused-result
    println("#{net(100, 30)} #{Map.size(stock)}")
  end
end
