# Each spelling of a nested update, as a step that is repeated. The arguments are a spelling's name and a count.
defmodule Account do
  defstruct do
    total :: i64
    amounts :: Vector(i64)
  end
end

defmodule Bank do
  defstruct do
    name :: String
    accounts :: %{String => Account}
    log :: Vector(i64)
  end
end

defmodule Trie do
  defstruct do
    count :: i64
    children :: %{i64 => Trie}
  end
end

type Table = Vector(Vector(i64))
type Accounts = %{String => Account}

def row() :: Vector(i64) do
  Vector.duplicate(1, 4)
end

def table() :: Table do
  Vector.from_list([row(), row(), row(), row()])
end

def accounts() :: Accounts do
  Map.from_list(Enum.map(0..99, fn n -> {"k#{n}", %Account{total: 0, amounts: row()}} end))
end

def bank() :: Bank do
  %Bank{name: "b", accounts: accounts(), log: row()}
end

def key(n :: i64) :: String do
  case n rem 3 do
    0 ->
      "k1"
    1 ->
      "k22"
    _ ->
      "k93"
  end
end

def deposit(account :: Account, n :: i64) :: Account do
  %Account{account | amounts: Vector.set(account.amounts, n rem 4, n), total: account.total + n}
end

def withdraw(account :: Account, n :: i64) :: {:ok, Account} | :error do
  if n < 0 do
    :error
  else
    {:ok, deposit(account, 0)}
  end
end

def cell(rows :: Table, i :: i64, j :: i64) :: i64 do
  rows[i][j]
end

def put_cell(rows :: Table, i :: i64, j :: i64, value :: i64) :: Table do
  Vector.set(rows, i, Vector.set(rows[i], j, value))
end

def put_row(rows :: Table, i :: i64, new :: Vector(i64)) :: Table do
  Vector.set(rows, i, new)
end

def find(held :: Bank, name :: String) :: Account do
  held.accounts[name]!
end

def store(held :: Bank, name :: String, account :: Account) :: Bank do
  %Bank{held | accounts: Map.put(held.accounts, name, account)}
end

def with_log(held :: Bank, log :: Vector(i64)) :: Bank do
  %Bank{held | log: log}
end

def try_withdraw(all :: Accounts, name :: String, n :: i64) :: {:ok, Accounts} | :error do
  with {:ok, account} <- Map.fetch(all, name),
       {:ok, changed} <- withdraw(account, n) do
    {:ok, Map.put(all, name, changed)}
  end
end

def insert(trie :: Trie, path :: i64) :: Trie do
  if path == 0 do
    %Trie{trie | count: trie.count + 1}
  else
    child = Map.get(trie.children, path rem 2, %Trie{count: 0, children: %{}})
    %Trie{trie | children: Map.put(trie.children, path rem 2, insert(child, path / 2))}
  end
end

def repeat(count :: i64, start :: a, step :: (i64, a -> a)) :: String do
  inspect(Enum.reduce(1..count, start, step))
end

def run(spelling :: String, count :: i64) :: String do
  case spelling do
    "index" ->
      repeat(count, table(), fn n, t -> Vector.set(t, n rem 4, Vector.set(t[n rem 4], 1, n)) end)
    "get" ->
      repeat(count, table(), fn n, t ->
        old = Vector.get(t, n rem 4)
        new = Vector.set(old, 1, old[0] + n)
        Vector.set(t, n rem 4, new)
      end)
    "reads_before" ->
      repeat(count, table(), fn n, t ->
        {above, here} = {t[0], t[1]}
        new = Vector.set(here, 1, (t[2][1] + t[1][0] + above[1] + n) rem 1000)
        Vector.set(t, 1, Vector.set(new, 2, above[2]))
      end)
    "reads_after" ->
      repeat(count, table(), fn n, t ->
        new = Vector.set(t[1], 1, n)
        seen = cell(t, n rem 4, 1) + t[1][1]
        Vector.set(t, 1, Vector.set(new, 0, seen))
      end)
    "swap" ->
      repeat(count, Vector.from_list([1, 2, 3]), fn n, v ->
        v |> Vector.set(0, v[n rem 3]) |> Vector.set(n rem 3, v[0])
      end)
    "branches" ->
      repeat(count, table(), fn n, t ->
        new = if n rem 2 == 0 do
          Vector.set(t[2], 0, n)
        else
          Vector.set(t[2], 1, n)
        end

        Vector.set(t, 2, new)
      end)
    "three_levels" ->
      repeat(count, Vector.from_list([table(), table()]), fn n, c ->
        Vector.set(c, 1, Vector.set(c[1], n rem 4, Vector.set(c[1][n rem 4], 0, c[0][0][0] + n)))
      end)
    "three_statements" ->
      repeat(count, Vector.from_list([table(), table()]), fn n, c ->
        line = Vector.set(c[1][2], 0, n)
        plane = Vector.set(c[1], 2, line)
        Vector.set(c, 1, plane)
      end)
    "vector_update" ->
      repeat(count, table(), fn n, t -> Vector.update(t, n rem 4, fn r -> Vector.update(r, 2, &(&1 + n)) end) end)
    "helper_for_cell" ->
      repeat(count, table(), fn n, t -> put_cell(t, n rem 4, 3, cell(t, 0, 0) + n) end)
    "helper_for_row" ->
      repeat(count, table(), fn n, t -> put_row(t, n rem 4, Vector.set(t[n rem 4], 0, n)) end)
    "map_update" ->
      repeat(count, accounts(), fn n, m ->
        Map.update(m, key(n), %Account{total: 0, amounts: Vector.new()}, &deposit(&1, n))
      end)
    "map_get" ->
      repeat(count, accounts(), fn n, m ->
        name = key(n)
        account = Map.get(m, name, %Account{total: 0, amounts: Vector.new()})
        Map.put(m, name, deposit(account, n + Map.size(m)))
      end)
    "map_index" ->
      repeat(count, %{{0, 1} => row(), {1, 1} => row()}, fn n, m ->
        new = Vector.set(m[{n rem 2, 1}] || row(), 0, n)
        Map.put(m, {n rem 2, 1}, new)
      end)
    "map_fetch" ->
      repeat(count, accounts(), fn n, m ->
        name = key(n)

        case Map.fetch(m, name) do
          {:ok, account} ->
            Map.put(m, name, deposit(account, n))
          :error ->
            m
        end
      end)
    "map_in_map" ->
      repeat(count, %{1 => %{1 => 1, 2 => 2}}, fn n, m -> Map.put(m, 1, Map.put(Map.get(m, 1, %{}), 2, n)) end)
    "early_exit" ->
      repeat(count, accounts(), fn n, m ->
        {:ok, changed} = try_withdraw(m, key(n), n)
        changed
      end)
    "two_keys" ->
      repeat(count, accounts(), fn n, m ->
        {from, to} = {m["k1"]!, m["k2"]!}
        {first, second} = {deposit(from, n), deposit(to, n)}
        m |> Map.put("k1", first) |> Map.put("k2", second)
      end)
    "field" ->
      repeat(count, bank(), fn n, b ->
        name = key(n)
        %Bank{b | accounts: Map.put(b.accounts, name, deposit(b.accounts[name]!, n)), log: Vector.set(b.log, 0, n)}
      end)
    "helpers_for_field" ->
      repeat(count, bank(), fn n, b ->
        name = key(n)
        changed = deposit(find(b, name), n)
        store(b, name, changed)
      end)
    "setter" ->
      repeat(count, bank(), fn n, b -> with_log(b, Vector.set(b.log, 0, n)) end)
    "tuple" ->
      repeat(count, {table(), 0}, fn n, {t, sum} -> {Vector.set(t, 0, Vector.set(t[0], 0, n)), sum + t[0][0]} end)
    "tuples_inside" ->
      repeat(count, Vector.from_list([{0, row()}]), fn n, v ->
        {sum, items} = v[0]
        Vector.set(v, 0, {sum + n, Vector.set(items, 0, n)})
      end)
    "optional_inside" ->
      start :: Vector(Vector(i64) | nil) = Vector.from_list([nil, row()])
      repeat(count, start, fn n, v -> Vector.set(v, 1, Vector.set(v[1] || row(), 0, n)) end)
    "inner_loop" ->
      repeat(count, table(), fn n, t ->
        Vector.set(t, 3, Vector.foldl(Vector.new(), Vector.set(t[3], 0, n), fn _, r -> r end))
      end)
    "recursive" ->
      repeat(count, %Trie{count: 0, children: %{}}, fn n, trie -> insert(trie, n rem 8 + 8) end)
    "old_version_kept" ->
      repeat(count, {table(), table()}, fn n, {t, _} -> {put_cell(t, 0, 0, n), t} end)
    _ ->
      panic("no such spelling")
  end
end

def main(arguments :: [String]) do
  [spelling, count] = arguments
  {:ok, times} = string_to_i64(count)
  println(run(spelling, times))
end
