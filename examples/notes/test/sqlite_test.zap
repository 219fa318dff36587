defmodule SqliteTest do
  def test_values_come_back_as_they_went_in() do
    values :: [Sqlite.Value] = [7, 2.5, "é", nil]
    assert(Sqlite.query(Sqlite.open(":memory:")!, "select ?, ?, ?, ?", values)! == [values])
  end

  def test_a_failure_leaves_nothing_open() do
    assert(mistake() == {:error, "no such table: nowhere"})
    assert(inspect(Sqlite.open("/")) == "{:error, \"unable to open database file\"}")
    assert(Sqlite.memory_used() == 0)
  end

  defp mistake() do
    Sqlite.query(Sqlite.open(":memory:")!, "select * from nowhere")
  end
end
