# Keeps notes in SQLite: `notes FILE add TEXT`, `notes FILE find TEXT`, or with no arguments, a demonstration.
defmodule Notes do
  def open(path :: String) :: Result(Sqlite.Database, String) do
    db = Sqlite.open(path)?
    Sqlite.query(db, "create table if not exists notes (id integer primary key, text text not null unique)")?
    {:ok, db}
  end

  def add(db :: Sqlite.Database, text :: String) :: Result(Nil, String) do
    Sqlite.query(db, "insert into notes (text) values (?)", [text])?
    {:ok, nil}
  end

  def find(db :: Sqlite.Database, part :: String) :: Result([String], String) do
    rows = Sqlite.query(db, "select id, text from notes where instr(text, ?) order by id", [part])?
    lines = for [id, text] <- rows do
      "#{id}. #{text}"
    end
    {:ok, lines}
  end

  defp demonstrate() :: Result(Nil, String) do
    db = open(":memory:")?
    for text <- ["Buy thé", "Water the plants", "Buy stamps"] do
      add(db, text)?
    end
    println(Enum.join(find(db, "Buy")?, "\n"))
    println(inspect(add(db, "Buy stamps")))
    {:ok, nil}
  end

  def main(arguments) do
    case arguments do
      [path, "add", text] ->
        add(open(path)?, text)?
      [path, "find", part] ->
        Enum.each(find(open(path)?, part)?, println)
      [] ->
        demonstrate()?
        println("SQLite holds #{Sqlite.memory_used()} bytes.")
      _ ->
        IO.warn("Usage: notes FILE add TEXT, or notes FILE find TEXT")
        System.halt(2)
    end
  end
end
