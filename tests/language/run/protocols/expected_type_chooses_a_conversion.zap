# The expected type fixes `Self`, and its implementation then types the arguments.
defprotocol From(s) do
  def from(x :: s) :: Self
end

defprotocol Parse do
  def parse(s :: String) :: {:ok, Self} | {:error, String}
end

defimpl From(i64), for: String do
  def from(x) do
    "#{x}"
  end
end

defimpl From(u8), for: i64 do
  def from(x) do
    u8_to_i64(x)
  end
end

defimpl From([s]), for: [a] where a: From(s) do
  def from(xs) do
    List.map(xs, from)
  end
end

defimpl Parse, for: i64 do
  def parse(s) do
    string_to_i64(s)
  end
end

defimpl Parse, for: [a] where a: Parse do
  def parse(s) do
    xs :: [a] = for p <- String.split(s, ",") do
      parse(p)?
    end
    {:ok, xs}
  end
end

def main() do
  s :: String = From.from(1)
  n :: i64 = From.from(1)
  l :: [String] = From.from([1, 2])
  println(inspect({s, n, l}))
  r :: Result(i64, String) = Parse.parse("1")
  xs :: [i64] = Parse.parse("1,2")!
  k :: i64 = Result.unwrap_or(Parse.parse("x"), 3)
  println(inspect({r, xs, k, Parse.parse("4")! + 1, 1 + Parse.parse("4")!}))
end
