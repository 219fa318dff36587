# A function with so many heap operations on one path that none of them is inlined.
# ir script_main lacks: script_step
defmodule Chain do
  defstruct do
    name :: String
    next :: Chain | nil
  end
end

def step({names, chain} :: {[String], Chain}, n :: i64) :: {[String], Chain} do
  {["#{n}:#{chain.name}" | names], %Chain{name: "#{n}", next: chain}}
end

def main() do
  n = length(System.argv())
  state = {["#{n}", "x"], %Chain{name: "start", next: nil}}
  state = state |> step(n + 0) |> step(n + 1) |> step(n + 2) |> step(n + 3) |> step(n + 4) |> step(n + 5)
  state = state |> step(n + 6) |> step(n + 7) |> step(n + 8) |> step(n + 9) |> step(n + 10) |> step(n + 11)
  state = state |> step(n + 12) |> step(n + 13) |> step(n + 14) |> step(n + 15) |> step(n + 16) |> step(n + 17)
  state = state |> step(n + 18) |> step(n + 19) |> step(n + 20) |> step(n + 21) |> step(n + 22) |> step(n + 23)
  state = state |> step(n + 24) |> step(n + 25) |> step(n + 26) |> step(n + 27) |> step(n + 28) |> step(n + 29)
  state = state |> step(n + 30) |> step(n + 31) |> step(n + 32) |> step(n + 33) |> step(n + 34) |> step(n + 35)
  state = state |> step(n + 36) |> step(n + 37) |> step(n + 38) |> step(n + 39) |> step(n + 40) |> step(n + 41)
  state = state |> step(n + 42) |> step(n + 43) |> step(n + 44) |> step(n + 45) |> step(n + 46) |> step(n + 47)
  {names, chain} = state
  counts = Map.put(%{"a" => n}, chain.name, length(names))
  println("#{inspect(counts)} #{inspect(List.take(names, 2))} #{Vector.get(Vector.push(Vector.new(), "v#{n}"), 0)}")
  println("#{String.length(inspect(chain)) > 48 * 20}")
  println(
    inspect([
      n + 0,
      n + 1,
      n + 2,
      n + 3,
      n + 4,
      n + 5,
      n + 6,
      n + 7,
      n + 8,
      n + 9,
      n + 10,
      n + 11,
      n + 12,
      n + 13,
      n + 14,
      n + 15,
      n + 16,
      n + 17,
      n + 18,
      n + 19
    ])
  )
  println("#{n + 0} #{n + 1} #{n + 2} #{n + 3} #{n + 4} #{n + 5} #{n + 6} #{n + 7} #{n + 8} #{n + 9} #{n + 10} #{n + 11}")
end
