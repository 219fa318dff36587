# Prints an invoice, with amounts from the package `money`.
defmodule Invoice do
  import Money, only: [price: 1]

  alias Invoice.Line

  @tax_percent 20

  def total(lines :: [Line]) :: Money do
    net = Money.Priced.cost(lines)
    net + Money.percent(net, @tax_percent)
  end

  def main() do
    lines = [%Line{item: "Tea", count: 3, each: price("4.25")}, %Line{item: "Teapot", count: 1, each: price("31.90")}]
    List.each(lines, &println("#{&1.count} x #{&1.item}: #{Money.Priced.cost(&1)}"))
    println("With tax: #{total(lines)}")
    println("Shared by three: #{Enum.join(Money.split(total(lines), 3), ", ")}")
  end
end
