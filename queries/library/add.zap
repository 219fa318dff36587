# What `+` calls. Every number type has it.
defprotocol Add do
  # The sum.
  def add(left :: Self, right :: Self) :: Self
end
