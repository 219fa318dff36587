# A small binding to SQLite. Nothing here is closed by hand: a handle goes when its last reference does.
defmodule Sqlite do
  opaque Database = C.Resource
  opaque Statement = C.Resource
  type Value = i64 | f64 | String | nil

  @ok 0
  @row 100
  @done 101
  @integer 1
  @float 2
  @null 5
  # In place of a destructor, it has SQLite copy the text.
  @transient -1

  extern defp sqlite3_open(path :: String, out :: C.Resource) :: i32
  extern defp sqlite3_close(db :: C.Pointer) :: i32
  extern defp sqlite3_errmsg(db :: Database) :: String
  extern defp sqlite3_prepare_v2(
    db :: Database,
    sql :: String,
    size :: i32,
    out :: C.Resource,
    rest :: C.Pointer | nil
  ) :: i32
  extern defp sqlite3_finalize(statement :: C.Pointer) :: i32
  extern defp sqlite3_step(statement :: Statement) :: i32
  extern "sqlite3_bind_int64" defp bind(statement :: Statement, at :: i32, value :: i64) :: i32
  extern "sqlite3_bind_double" defp bind(statement :: Statement, at :: i32, value :: f64) :: i32
  extern defp sqlite3_bind_null(statement :: Statement, at :: i32) :: i32
  extern defp sqlite3_bind_text(statement :: Statement, at :: i32, text :: String, size :: i32, free :: isize) :: i32
  extern defp sqlite3_column_count(statement :: Statement) :: i32
  extern defp sqlite3_column_type(statement :: Statement, at :: i32) :: i32
  extern defp sqlite3_column_int64(statement :: Statement, at :: i32) :: i64
  extern defp sqlite3_column_double(statement :: Statement, at :: i32) :: f64
  extern defp sqlite3_column_text(statement :: Statement, at :: i32) :: String | nil

  # The bytes that SQLite holds, which is none once every handle has gone.
  extern "sqlite3_memory_used" def memory_used() :: i64

  # Opens a file, or with the path `:memory:`, a database that lasts as long as its handle.
  def open(path :: String) :: Result(Database, String) do
    out = slot()
    status = sqlite3_open(path, out)
    # SQLite gives a handle even when it fails, and that must be closed too.
    db :: Database = C.managed(C.borrow(out, C.read_pointer)!, sqlite3_close)
    check(db, status)?
    {:ok, db}
  end

  # Runs one statement, with a value for each `?` in it, and gives its rows.
  def query(db :: Database, sql :: String, values :: [Value] \\ []) :: Result([[Value]], String) do
    statement = prepare(db, sql)?
    for {value, index} <- Enum.with_index(values) do
      check(db, bind(statement, i64_to_i32(index + 1), value))?
    end
    rows(db, statement, [])
  end

  defp prepare(db :: Database, sql :: String) :: Result(Statement, String) do
    out = slot()
    check(db, sqlite3_prepare_v2(db, sql, -1, out, nil))?
    case C.borrow(out, C.read_pointer) do
      nil ->
        {:error, "there is no statement"}
      pointer ->
        # The function holds the database, which therefore closes after its last statement.
        {:ok, C.managed(pointer, fn own -> C.borrow(db, fn _ -> sqlite3_finalize(own) end) end)}
    end
  end

  defp bind(statement :: Statement, at :: i32, text :: String) :: i32 do
    sqlite3_bind_text(statement, at, text, -1, @transient)
  end

  defp bind(statement :: Statement, at :: i32, _ :: Nil) :: i32 do
    sqlite3_bind_null(statement, at)
  end

  defp rows(db :: Database, statement :: Statement, earlier :: [[Value]]) :: Result([[Value]], String) do
    case sqlite3_step(statement) do
      @row ->
        row = Enum.map(1..i32_to_i64(sqlite3_column_count(statement)), &column(statement, i64_to_i32(&1 - 1)))
        rows(db, statement, [row | earlier])
      @done ->
        {:ok, List.reverse(earlier)}
      _ ->
        {:error, sqlite3_errmsg(db)}
    end
  end

  defp column(statement :: Statement, at :: i32) :: Value do
    case sqlite3_column_type(statement, at) do
      @integer ->
        sqlite3_column_int64(statement, at)
      @float ->
        sqlite3_column_double(statement, at)
      @null ->
        nil
      _ ->
        sqlite3_column_text(statement, at)
    end
  end

  defp check(db :: Database, status :: i32) :: Result(Nil, String) do
    if status == @ok do
      {:ok, nil}
    else
      {:error, sqlite3_errmsg(db)}
    end
  end

  # Room for C to write a pointer in.
  defp slot() :: C.Resource do
    C.managed(C.alloc(8), C.free)
  end
end
