defmodule LedgerTest do
  def test_nothing_is_zero() do
    assert(Ledger.total([]) == 0)
  end

  def test_that_fails() do
    assert(Ledger.total([]) == 1)
  end
end
