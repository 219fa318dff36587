# Tasks read, update and drop the same values at once. Each must get what one task alone gets.
defmodule Tree do
  defstruct do
    label :: String
    left :: Tree | nil = nil
    right :: Tree | nil = nil
  end

  def grow(depth :: i64) :: Tree | nil do
    if depth > 0 do
      %Tree{label: "node #{depth}", left: grow(depth - 1), right: grow(depth - 1)}
    end
  end

  def mirror(tree :: Tree | nil) :: Tree | nil do
    case tree do
      nil ->
        nil
      %Tree{label: label, left: left, right: right} ->
        %Tree{label: label <> "!", left: mirror(right), right: mirror(left)}
    end
  end
end

defmodule Data do
  @table Vector.from_list(Enum.map(1..300, &"entry #{&1}"))

  defstruct do
    words :: [String]
    vector :: Vector(String)
    array :: Vector(String)
    grid :: Vector(Vector(i64))
    map :: %{i64 => [String]}
    set :: Set(Tree | nil)
    text :: String
    bytes :: Bytes
    tree :: Tree | nil
    stream :: Stream(String)
  end

  def new(seed :: i64) :: Data do
    words = Enum.map(1..120, &"word #{(&1 * seed) rem 101}")
    vector = Enum.reduce(words, Vector.from_list(words), &Vector.push(&2, &1))

    %Data{
      words: words,
      vector: Vector.concat(Vector.slice(vector, 7, 100), vector) |> Vector.push("last #{seed}"),
      array: Vector.from_list(words),
      grid: Vector.from_list(Enum.map(1..40, &Vector.from_list(Enum.to_list(&1..(&1 + 69))))),
      map: Map.from_list(Enum.map(1..100, &{&1, Enum.take(words, &1 rem 4)})),
      set: Set.from_list(Enum.map(1..3, Tree.grow)),
      text: String.duplicate("aé中#{seed}", 400),
      bytes: Bytes.from_string("bytes #{seed}"),
      tree: Tree.grow(5),
      stream: Stream.map(words, &"#{&1} of #{length(words)}")
    }
  end

  def read(data :: Data, n :: i64) :: String do
    inspect({
      Enum.map(0..30, &data.vector[(&1 * 37 + n) rem Vector.size(data.vector)]),
      Enum.map(0..30, &data.grid[(&1 + n) rem 40][(&1 * 33) rem 70]),
      Enum.map(0..9, &@table[(&1 * 53 + n) rem 300]),
      Vector.slice(data.array, n, 100)[n],
      Enum.at(["one", "two", "three"], n rem 3),
      {String.length(data.text), String.slice(data.text, (n * 97) rem 1500, 3), data.bytes},
      {data.map[n], Set.member?(data.set, data.tree), data.tree == Tree.grow(5), Enum.take(data.stream, 2)}
    })
  end

  def change(data :: Data, n :: i64) :: Data do
    %Data{words: words, vector: vector, grid: grid, map: map, set: set, text: text, bytes: bytes, tree: tree} = data
    row = n rem 40

    %Data{
      words: words |> List.map(&(&1 <> "x")) |> Enum.sort(),
      vector: vector |> Vector.set(n, "set #{n}") |> Vector.push("pushed") |> Vector.slice(1, 999),
      array: data.array |> Vector.set(n, Vector.set(@table, n, "changed")[1]) |> Vector.concat(data.array),
      grid: Vector.set(grid, row, Vector.set(grid[row], 33, n)),
      map: map |> Map.update(n, [], &["#{n}" | &1]) |> Map.delete(n + 1),
      set: Set.put(set, Tree.grow(n rem 4)),
      text: text <> "é",
      bytes: bytes <> <<n :: i64>>,
      tree: Tree.mirror(tree),
      stream: data.stream
    }
  end

  def churn(data :: Data, n :: i64) :: String do
    read(data, n) <> read(change(change(data, n), n + 1), n)
  end
end

# It hands a fold's accumulator, which for a `for` is a list being built, to two tasks at once.
defmodule Forked do
  defstruct do
    size :: i64
  end

  defimpl Enumerable(i64) do
    def reduce_while(forked, acc, step) do
      Enum.reduce(1..forked.size, acc, fn n, state ->
        hd(Task.map([n, -n], &step(&1, state).1))
      end)
    end
  end
end

# Each task has the only other references, so whichever ends last frees the data, or changes it in place.
def start_all(seed :: i64) :: [Task(String)] do
  data = Data.new(seed)
  Enum.map(1..4, fn n -> Task.async(fn -> Data.churn(data, n) end) end)
end

# The receivers race for the right to change one value in place.
def broadcast(seed :: i64) :: [String] do
  channel :: Channel(Data) = Channel.new(4)
  receivers = Enum.map(1..4, fn _ -> Task.async(fn -> Data.churn(hd(Enum.take(channel, 1)), 1) end) end)
  data = Data.new(seed)
  Enum.each(1..4, fn _ -> Channel.send(channel, data) end)
  Task.await_many(receivers)
end

def round(seed :: i64, path :: String) :: Bool do
  tasks = start_all(seed)
  expected = Enum.map(1..4, &Data.churn(Data.new(seed), &1))
  maker = Task.async(fn -> Data.new(seed) end)
  data = Data.new(seed)
  lines = File.lines(path)!
  built = for n <- %Forked{size: 10} do
    "#{n}"
  end
  chunks = Enum.map(1..4, fn n -> {Enum.map(1..50, &"#{&1 * n}") ++ data.words, "#{n}"} end)

  Task.await_many(tasks) == expected and Task.map(1..4, &Data.churn(data, &1)) == expected and
    Task.map(1..4, &Data.churn(Task.await(maker), &1)) == expected and Enum.uniq(broadcast(seed)) == [hd(expected)] and
    Task.map(chunks, fn {words, end_mark} -> length(List.map(words, &(&1 <> end_mark))) end) == [170, 170, 170, 170] and
    Task.map(1..2, fn _ -> Enum.to_list(lines) end) == [["a", "b"], ["a", "b"]] and built == Enum.map(1..10, &"#{&1}")
end

def main([rounds]) do
  folder = File.temp_dir()!
  File.write("#{folder}/lines", "a\nb\n")!
  println(inspect(Enum.all?(1..Integer.parse(rounds)!, &round(&1, "#{folder}/lines"))))
  File.rm_rf(folder)!
end
