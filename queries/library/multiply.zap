# What `*` calls. Every number type has it.
defprotocol Multiply do
  # The product.
  def multiply(left :: Self, right :: Self) :: Self
end
