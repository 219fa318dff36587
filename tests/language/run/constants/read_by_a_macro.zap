# A macro reads the constants of its own module, and those of another through its functions.
defmodule Sizes do
  @squares Vector.from_list(Enum.map(0..9, &(&1 * &1)))

  def square(n :: i64) :: i64 do
    @squares[n]
  end
end

defmodule Macros do
  @offsets [100, 200]

  defmacro shifted(n :: i64) do
    Sizes.square(n) + hd(@offsets)
  end
end

defmodule User do
  @both {Macros.shifted(3), Sizes.square(4)}

  def both() :: {i64, i64} do
    @both
  end
end

def main() do
  println(inspect({Macros.shifted(9), User.both()}))
end
