# What interpolation tries last. A type whose module has a public `to_string` for it conforms already.
defprotocol ToString do
  # The text for a value.
  def to_string(value :: Self) :: String
end
