defmodule InvoiceTest do
  import Money, only: [price: 1]

  def test_tax_is_rounded_to_the_nearest_cent() do
    line = %Invoice.Line{item: "Stamp", count: 1, each: price("0.33")}
    assert(Invoice.total([line]) == price("0.40"))
  end
end
