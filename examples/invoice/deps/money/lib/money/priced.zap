# Whatever has a cost. A program implements it for its own types.
defprotocol Money.Priced do
  def cost(thing :: Self) :: Money
end

defimpl Money.Priced, for: [a] where a: Money.Priced do
  def cost(things) do
    Enum.reduce(things, %Money{cents: 0}, &(&2 + Money.Priced.cost(&1)))
  end
end
