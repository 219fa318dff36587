# Derived JSON on generic and recursive structs, and what Regex, CSV and the dates do beyond Python's modules.
defmodule Tree do
  defstruct(a) do
    label :: a
    children :: [Tree(a)] = []
  end

  derive JSON.Encode, JSON.Decode
end

defmodule Event do
  defstruct do
    on :: Date
    weight :: f32 = 0.1
    counts :: %{String => Vector(i8)} = %{}
    extra :: JSON.Value
    field :: Bool | nil = true
  end

  derive JSON.Encode, JSON.Decode
end

defmodule Empty do
  defstruct do
  end

  derive JSON.Encode, JSON.Decode
end

@settings JSON.parse("{\"depth\": [2]}")!
@pair Regex.compile("(?P<key>\\w+)=(?P<value>\\d*)")!

def show(value :: a) :: Nil do
  println(inspect(value))
end

def tree(text :: String) :: Result(Tree(u8), String) do
  JSON.decode(text)
end

def event(members :: String) :: Result(Event, String) do
  JSON.decode("{\"on\": \"2024-02-29\"#{members}}")
end

def main() do
  println(JSON.pretty(tree("{\"label\": 1, \"children\": [{\"label\": 2}]}")!))
  show(tree("{\"label\": 1, \"children\": [{\"label\": 2, \"children\": [{\"label\": 2.5}]}]}"))
  show({tree("{}"), tree("[]"), tree("{\"label\": 1, \"children\": null}"), tree("{")})
  println(JSON.encode(event("")!))
  println(JSON.encode(event(", \"extra\": [{\"a\": 1.0}], \"field\": null, \"counts\": {\"x\": [-128]}")!))
  show({event(", \"weight\": 1e39"), event(", \"counts\": {\"x\": [1, 128]}"), event(", \"on\": \"2023-02-29\"")})
  nothing :: Result(Empty, String) = JSON.decode("{\"a\": 1}")
  huge :: u64 = 18_446_744_073_709_551_615
  println("#{JSON.encode(nothing!)} #{JSON.encode(@settings)} #{JSON.encode([Math.sqrt(-1.0)])} #{JSON.encode(huge)}")
  println("#{JSON.encode([1, "a", nil, [true]])} #{JSON.encode([])} #{JSON.encode(%{})} #{JSON.encode(nil)}")

  show({Regex.named_captures(@pair, "so w=3"), Regex.named_captures(@pair, "")})
  show({Regex.replace(@pair, "w=3", "\\g{2}0 \\\\1 \\7\\x"), Regex.replace(@pair, "a=1 é b=", String.upcase)})
  show({
    CSV.parse("a\n\"b\nc\"d"),
    CSV.parse("5\" disk"),
    CSV.parse("a", ""),
    CSV.parse(""),
    CSV.encode([[""], ["", ""]])
  })
  show({Path.join("", "a"), Path.join("a/", ""), Path.join(["/", "a", "/b/"]), Path.basename("a/b.zap/", ".zap")})
  show({Path.dirname("/a"), Path.dirname("a/b/"), Path.basename("/"), Path.split(""), Path.relative_to("a/b", "./a")})
  show({
    Date.new(0, 1, 1),
    Result.ok?(DateTime.from_unix(253_402_300_800)),
    DateTime.from_iso8601("2024-01-01T00:00:00")
  })
  show(Random.shuffle(Random.new(1), Enum.to_list(1..5)).0)
end
