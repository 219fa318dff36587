# What `-` calls. Every number type has it.
defprotocol Subtract do
  # The difference.
  def subtract(left :: Self, right :: Self) :: Self
end
