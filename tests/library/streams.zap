# Does what its first argument says, for the tests of input, output and limits.
def lines() :: [String] do
  case IO.read_line() do
    {:ok, line} ->
      [line | lines()]
    :eof ->
      []
  end
end

def count_from(n :: i64, last :: i64) :: Nil do
  println("#{n}")
  if n != last do
    count_from(n + 1, last)
  end
end

def spin() :: Nil do
  spin()
end

def depth(n :: i64) :: i64 do
  if n == 0 do
    0
  else
    1 + depth(n - 1)
  end
end

def grow(text :: String, size :: i64) :: i64 do
  if String.byte_size(text) < size do
    grow(text <> text, size)
  else
    String.byte_size(text)
  end
end

def main(arguments :: [String]) do
  case arguments do
    ["lines"] ->
      println(inspect(lines()))
    ["all"] ->
      IO.write(IO.read_all())
    ["read", path] ->
      println(inspect(IO.read_file(path)))
    ["write", path] ->
      println(inspect(IO.write_file(path, "text")))
    ["echo", word] ->
      println(inspect({word, System.argv(), System.get_env("TEXT")}))
    ["count"] ->
      count_from(1, 30_000)
    ["forever"] ->
      count_from(1, 0)
    ["deep"] ->
      println("#{depth(1_000_000)}")
    ["endless"] ->
      println("#{grow("x", 1000 * 1000)} #{depth(-1)}")
    ["large"] ->
      println("#{grow("x", 200 * 1000 * 1000)}")
    ["exhaust"] ->
      println("#{grow("x", 1000 * 1000 * 1000 * 1000)}")
    ["warn"] ->
      IO.warn("careful")
      println("hello")
    ["halt"] ->
      println("hello")
      System.halt(0)
    ["panic"] ->
      println("hello")
      panic("boom")
    ["spin"] ->
      _ = IO.write_file("before", "")
      println("ready")
      _ = IO.read_file("gate")
      spin()
    _ ->
      println("hello")
  end
end
