defmodule Ledger do
  import Ledger.Words
  import List
  import Vector, except: [map: 2, foldl: 3, concat: 2]
  alias Ledger.Entry

  def main(arguments :: [String]) do
    entries = [%Entry{label: "tea", cents: 250}, %Entry{label: "rent", cents: 90_000, paid: :late}]
    println("#{total(entries)} in #{length(entries)}, given #{inspect(arguments)}")
    println(inspect(map(entries, Entry.describe)))
    println(inspect({Task.async(1), Channel.new(2), C.alloc(3), Enum.count(4), TCP.port(5)}))
    println(inspect(words()))
    println(inspect({update(1, 2, 3), dbg(5)}))
    twice(println("again"))
  end

  # A comment was free text:
  #
  #     zap> total(nothing at all
  #     who knows
  def total(entries :: [Entry]) :: i64 do
    def add(entry :: Entry, sum :: i64) :: i64 do
      sum + entry.cents
    end

    sum_with(entries, 0, add)
  end

  defp sum_with([] :: [Entry], sum :: i64, _add :: (Entry, i64 -> i64)) :: i64 do
    sum
  end

  defp sum_with([first | rest] :: [Entry], sum :: i64, add :: (Entry, i64 -> i64)) :: i64 do
    sum_with(rest, add(first, sum), add)
  end

  defmacro twice(code :: AST) :: AST do
    quote do
      unquote(code)
      unquote(code)
    end
  end
end
