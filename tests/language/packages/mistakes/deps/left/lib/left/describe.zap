defprotocol Left.Describe do
  def describe(value :: Self) :: String
end
