# What a leading `-` calls. Every number type has it.
defprotocol Negate do
  # The opposite.
  def negate(value :: Self) :: Self
end
