# A literal matches as its compiled form does, in a guard too.
def kind(text :: String) :: Atom if Regex.match?(~r/^\d+$/, text) do
  :number
end

def kind(_text :: String) :: Atom do
  :other
end

def main() do
  println(
    inspect({List.map(["12", "1x"], kind), Regex.scan(~r/ca(t)\/?/i, "CAT/ cat"), ~r/a+/ == Regex.compile("a+")!})
  )
end
