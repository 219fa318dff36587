defmodule CartTest do
  alias Shop.Cart

  def test_total() do
    assert(Cart.total([1, 2]) == 3)
  end

  def test_total_fails() do
    assert(Cart.total([1, 2]) == 4)
  end
end
