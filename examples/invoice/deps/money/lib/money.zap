# An exact amount that is not negative.
defmodule Money do
  defstruct do
    cents :: i64
  end

  derive Ordered

  # Reads an amount such as "4.25" at compile time.
  defmacro price(text :: AST) :: AST do
    %Money{cents: Money.Digits.to_cents(text)}
  end

  def times(amount :: Money, count :: i64) :: Money do
    %Money{cents: amount.cents * count}
  end

  # To the nearest cent.
  def percent(amount :: Money, rate :: i64) :: Money do
    %Money{cents: (amount.cents * rate + 50) / 100}
  end

  # The first shares take the cents that are left over.
  def split(amount :: Money, shares :: i64) :: [Money] do
    for share <- 1..shares do
      %Money{cents: (amount.cents + shares - share) / shares}
    end
  end

  def to_string(amount :: Money) :: String do
    Money.Digits.from_cents(amount.cents)
  end

  defimpl Add do
    def add(one, other) do
      %Money{cents: one.cents + other.cents}
    end
  end
end
