# Makes a new version of a map and of a vector for each line of input, from versions that the line names.
type Table = %{i64 | u64 => String}
type Version = {Table, Vector(String)}

# An i64 and a u64 of one value have the same hash, so keys collide in pairs.
def key(n :: i64) :: i64 | u64 do
  if n rem 2 == 0 do
    n / 2
  else
    i64_to_u64(n / 2)
  end
end

def step(line :: String, versions :: Vector(Version)) :: Vector(Version) do
  def number(text :: String) :: i64 do
    string_to_i64(text)!
  end

  [operation | words] = String.split(line)
  [from, a, b] = List.map(words, number)
  {table, row} = Vector.get(versions, from)

  def grow(n :: i64, {t, r} :: Version) :: Version do
    {Map.put(t, key(n), "#{n + b}"), Vector.push(r, "#{n}")}
  end

  def remove(n :: i64, t :: Table) :: Table do
    Map.delete(t, key(n))
  end

  made :: Version = case operation do
    "grow" ->
      List.foldl(List.range(a, a + b - 1), {table, row}, grow)
    "cut" ->
      {List.foldl(List.range(a, a + b - 1), table, remove), Vector.slice(row, a, b)}
    "set" ->
      {Map.put(table, key(a), "#{b}"), Vector.set(row, a, "#{b}")}
    _ ->
      {other_table, other_row} = Vector.get(versions, a)
      {Map.merge(table, other_table), Vector.concat(row, other_row)}
  end
  Vector.push(versions, made)
end

def show({table, row} :: Version) :: Nil do
  def at(index :: i64) :: String do
    Vector.get(row, index)
  end

  println(String.join(Map.values(table), " "))
  println(String.join(List.map(List.range(0, Vector.size(row) - 1), at), " "))
end

def main() do
  first :: Vector(Version) = Vector.from_list([{%{}, Vector.new()}])
  IO.read_all() |> String.split("\n") |> List.foldl(first, step) |> Enum.each(show)
end
