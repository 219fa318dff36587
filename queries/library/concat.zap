# What `<>` calls. Strings have it.
defprotocol Concat do
  # One value followed by another.
  def concat(left :: Self, right :: Self) :: Self
end
