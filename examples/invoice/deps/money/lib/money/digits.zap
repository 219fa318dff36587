defmodule Money.Digits do
  # The text has two digits after its point.
  def to_cents(text :: String) :: i64 do
    Integer.parse(String.replace(text, ".", ""))!
  end

  def from_cents(cents :: i64) :: String do
    "#{cents / 100}.#{rem(cents, 100) / 10}#{rem(cents, 10)}"
  end
end
