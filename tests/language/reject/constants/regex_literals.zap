# A bad pattern is reported at each literal that has it, and nowhere else.
# says: this regex is not valid: at character 2 of
@broken ~r/[b-a]/i # error: constant

def first() :: Regex do
  ~r/(a/ # error: constant
end

def second(text :: String) :: Bool do
  inner = fn ->
    ~r/(a/ # error: constant
  end
  Regex.match?(inner(), text) and Regex.match?(@broken, text) and Regex.match?(~r/(a)/, text)
end

@through first()
