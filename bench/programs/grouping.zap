# Groups orders by customer, keeping each one's total and amounts.
defmodule Order do
  defstruct do
    customer :: i64
    amount :: i64
  end
end

defmodule Account do
  defstruct do
    total :: i64
    amounts :: Vector(i64)
  end
end

type Accounts = %{i64 => Account}

def order(n :: i64) :: Order do
  %Order{customer: (n * 7919) rem 1_000_003 rem 5000, amount: (n * n) rem 997}
end

def record(accounts :: Accounts, order :: Order) :: Accounts do
  account = Map.get(accounts, order.customer, %Account{total: 0, amounts: Vector.new()})
  amounts = Vector.push(account.amounts, order.amount)
  Map.put(accounts, order.customer, %Account{total: account.total + order.amount, amounts: amounts})
end

def summary(first :: i64, count :: i64) :: i64 do
  none :: Accounts = %{}
  accounts = Enum.reduce(first..(first + count - 1), none, fn n, accounts -> record(accounts, order(n)) end)

  Enum.reduce(accounts, 0, fn {_, account}, sum ->
    sum + Enum.count(account.amounts, fn amount -> amount * Vector.size(account.amounts) > account.total end)
  end)
end

def main() do
  total = Enum.sum(Enum.map(1..8, fn round -> summary(round * 1000, 1_000_000) end))
  println("#{total}")
end
