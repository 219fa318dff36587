defmodule Shop.Cart do
  type Payment = :cash | {:card, String} | {:voucher, i64}

  # The sum of the prices, in cents.
  #
  # zap> Shop.Cart.total([250, 99])
  # 349
  def total(prices :: [i64], percent_off :: i64 \\ 0) :: i64 do
    sum = prices |> List.filter(&(&1 > 0)) |> List.sum()
    sum - sum * percent_off / 100
  end

  def receipt(prices :: [i64], payment :: Payment) :: String do
    case payment do
      :cash ->
        "#{total(prices, 5)} in cash"
      {:card, number} ->
        "#{total(prices)} on card #{number}"
      {:voucher, worth} ->
        "#{total(prices) - worth} to pay"
    end
  end
end
