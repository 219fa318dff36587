# What `Enum.sum` adds up. Every number type has it.
defprotocol Sum where Self: Add do
  # The sum of no values.
  def zero() :: Self
end
