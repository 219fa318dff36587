# What it writes to standard error is in dbg.txt.
defmodule Own do
  def dbg(0 :: i64) :: String do
    "mine"
  end

  def call() :: String do
    Kernel.dbg(dbg(0))
  end
end

defmacro traced(value) do
  quote do
    dbg(unquote(value)) + dbg(1 + 1)
  end
end

@folded dbg(6 * 7)

pure def unused(n :: i64) :: i64 do
  _ = dbg(n)
  0
end

def size(n :: i64) :: String if dbg(n > 9) do
  "large"
end

def half(n :: i64) :: {:ok, i64} | {:error, String} do
  {:ok, n / 2}
end

def same(item :: a) :: a do
  dbg(item)
end

def small(n :: u8) :: u8 do
  dbg(1) + n
end

def main() do
  println("#{unused(3)} #{size(10)} #{Own.call()} #{traced(@folded)} #{small(dbg(2))}")
  dbg(half(4))
  names :: [String] = dbg([])
  println(same("é" <> inspect(names)))
  total = [1, 2]
    |> List.map(&(&1 * 10))
    |> List.sum()
    |> half()!
    |> rem(4)
    |> dbg()
  println(inspect(List.map([total], dbg)))
  dbg({
    # This line is left out.
    (1 + 2) * 3,
    %{"a" => 1.5}
  })
  bytes :: [u8] = dbg([255] |> List.reverse())
  dbg = fn n :: i64 -> n + 1 end
  println(inspect({dbg(1), bytes}))
end
