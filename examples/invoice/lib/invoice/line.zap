defmodule Invoice.Line do
  defstruct do
    item :: String
    count :: i64
    each :: Money
  end

  defimpl Money.Priced do
    def cost(line) do
      Money.times(line.each, line.count)
    end
  end
end
