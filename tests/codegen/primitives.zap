# Tries the primitives of strings, vectors and maps on seeded values of many sizes. Each back end must print the same.
@letters Vector.from_list(["a", "a", "a", "b", "`", "Z", "{", " ", "\t", "é", "\u{2003}"])

def pick(seed :: i64, limit :: i64) :: i64 do
  mixed = (seed rem 1_000_003) * 48_271 + 11
  ((mixed rem 2_147_483_647) * (mixed rem 65_521) / 7) rem limit
end

def text(seed :: i64, longest :: i64) :: String do
  kinds = 3 + pick(seed + 1, 9)
  Enum.map_join(1..pick(seed, longest), "", &@letters[pick(seed * 97 + &1, kinds)])
end

def strings(seed :: i64) :: String do
  {a, b, c} = {text(seed, 40), text(seed + 5000, 10), text(seed + 9000, 3)}
  searched = {String.contains?(a, b), String.index(a, b), String.split(a, c), String.replace(a, c <> "a", b)}
  ends = {String.starts_with?(a, b), String.ends_with?(a, b), String.trim(a), String.split(a)}
  changed = {String.upcase(a), String.downcase(a), String.reverse(a), String.slice(a, 3, 9), b <> a <> c}
  inspect({searched, ends, changed, b == text(seed + 5001, 10), compare(a, b), Enum.frequencies(String.split(a, "b"))})
end

type Version = {Vector(String), %{i64 => String}}

def change({row, table} :: Version, seed :: i64) :: Version do
  {at, label} = {pick(seed + 1, Vector.size(row)), "#{seed}"}
  case pick(seed, 40) do
    0 ->
      {Vector.concat(row, Vector.slice(row, at, 700)), Map.merge(table, %{at => label})}
    1 ->
      {Vector.slice(row, at / 8, 3000), Map.filter(table, fn {key, _} -> key rem 16 != 0 end)}
    n if n < 14 ->
      {Vector.push(row, label), Map.put(table, seed, label)}
    n if n < 27 ->
      {Vector.update(row, at, &(String.slice(&1, 0, 5) <> "+")), Map.update(table, at, label, &String.reverse(&1))}
    _ ->
      {Vector.set(row, at, row[at / 2]), Map.delete(table, at)}
  end
end

def summary({row, table} :: Version) :: String do
  digest = Hash.crc32(Bytes.from_string(Enum.join(row, ",") <> inspect(table)))
  "#{Vector.size(row)} #{Map.size(table)} #{digest}"
end

# Every so many changes, the version is kept, so that the next change finds it shared.
def versions(size :: i64, every :: i64) :: [Version] do
  first :: Version = {Vector.duplicate("x", size), Map.new(Enum.map(1..size, &{&1, "y"}))}
  start :: {Version, [Version]} = {first, []}
  {last, kept} = Enum.reduce(1..300, start, fn step, {version, kept} ->
    if step rem every == 0 do
      {change(version, size + step * every), [version | Enum.take(kept, 5)]}
    else
      {change(version, size + step * every), kept}
    end
  end)
  [last | Enum.map(kept, &change(&1, size))] ++ kept
end

def main() do
  for seed <- 1..1500 do
    println(strings(seed))
  end
  for size <- [1, 31, 33, 130, 1100], every <- [1, 7, 100], version <- versions(size, every) do
    println(summary(version))
  end
end
