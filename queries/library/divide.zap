# What `/` calls. Every number type has it.
defprotocol Divide do
  # The quotient.
  def divide(left :: Self, right :: Self) :: Self
end
