# Names that have since been given a meaning.
defmodule Ledger.Words do
  def words() :: [i64] do
    export = 1
    extern = 2
    pure = 3
    use = 4
    derive = 5
    where = 6
    dbg = 7
    [export, extern, pure, use, derive, where, dbg, export(1), extern(1), pure(1)]
  end

  def export(n :: i64) :: i64 do
    n + 10
  end

  def extern(n :: i64) :: i64 do
    n + 20
  end

  def pure(n :: i64) :: i64 do
    n + 30
  end

  def dbg(n :: i64) :: i64 do
    n + 40
  end

  def update(a :: i64, b :: i64, c :: i64) :: i64 do
    a + b + c
  end
end
