# Persistent maps. Every listing is in ascending order of keys.
defmodule Map do
  # The value of a key, or `nil`.
  #
  #     zap> Map.get(%{"a" => 1}, "b")
  #     nil
  def get(map :: %{k => v}, key :: k) :: v | nil do
    case fetch(map, key) do
      {:ok, value} ->
        value
      :error ->
        nil
    end
  end

  # The value of a key, or the default.
  #
  #     zap> Map.get(%{"a" => 1}, "b", 0)
  #     0
  def get(map :: %{k => v}, key :: k, default :: v | d) :: v | d do
    case fetch(map, key) do
      {:ok, value} ->
        value
      :error ->
        default
    end
  end

  # The value of a key, or `:error`.
  #
  #     zap> Map.fetch(%{"a" => 1}, "a")
  #     {:ok, 1}
  def fetch(map :: %{k => v}, key :: k) :: {:ok, v} | :error do
    @map_fetch(map, key)
  end

  # The map with a key set to a value.
  #
  #     zap> Map.put(%{"b" => 2}, "a", 1)
  #     %{"a" => 1, "b" => 2}
  def put(map :: %{k => v}, key :: k, value :: v) :: %{k => v} do
    @map_put(map, key, value)
  end

  # The map without a key.
  def delete(map :: %{k => v}, key :: k) :: %{k => v} do
    @map_delete(map, key)
  end

  # Whether the key is there.
  def has_key?(map :: %{k => v}, key :: k) :: Bool do
    @map_has_key(map, key)
  end

  # The number of keys.
  def size(map :: %{k => v}) :: i64 do
    @map_size(map)
  end

  # The keys.
  #
  #     zap> Map.keys(%{"b" => 2, "a" => 1})
  #     ["a", "b"]
  def keys(map :: %{k => v}) :: [k] do
    {found, _} = List.unzip(to_list(map))
    found
  end

  # The values, in the order of their keys.
  def values(map :: %{k => v}) :: [v] do
    {_, found} = List.unzip(to_list(map))
    found
  end

  # The entries of both maps. Where both have a key, the second wins.
  def merge(left :: %{k => v}, right :: %{k => v}) :: %{k => v} do
    put_all(left, to_list(right))
  end

  # Each key with its value.
  def to_list(map :: %{k => v}) :: [{k, v}] do
    @map_to_list(map)
  end

  # A map of the pairs. Of two with one key, the later wins.
  def from_list(pairs :: [{k, v}]) :: %{k => v} do
    empty :: %{k => v} = @map_new()
    put_all(empty, pairs)
  end

  defp put_all(map :: %{k => v}, [] :: [{k, v}]) :: %{k => v} do
    map
  end

  defp put_all(map :: %{k => v}, [{key, value} | rest] :: [{k, v}]) :: %{k => v} do
    put_all(put(map, key, value), rest)
  end

  # Applies `f` to the value of a key. A key that is missing gets the default as it is.
  #
  #     zap> Map.update(%{"a" => 1}, "a", 0, &(&1 + 10))
  #     %{"a" => 11}
  #     zap> Map.update(%{"a" => 1}, "b", 0, &(&1 + 10))
  #     %{"a" => 1, "b" => 0}
  def update(map :: %{k => v}, key :: k, default :: v, f :: (v -> v)) :: %{k => v} do
    case fetch(map, key) do
      {:ok, value} ->
        put(map, key, f(value))
      :error ->
        put(map, key, default)
    end
  end

  # The same keys, with `f` applied to each value.
  def map_values(map :: %{k => v}, f :: (v -> w)) :: %{k => w} do
    {names, held} = List.unzip(to_list(map))
    from_list(List.zip(names, List.map(held, f)))
  end

  # The empty map.
  def new() :: %{Never => Never} do
    @map_new()
  end

  # A map of the pairs. Of two with one key, the later wins.
  def new(pairs :: c) :: %{k => v} where c: Enumerable({k, v}) do
    from_list(Enum.to_list(pairs))
  end

  # A map of the pair that `f` makes of each element. Of two with one key, the later wins.
  #
  #     zap> Map.new(["fig", "pear"], &{&1, String.length(&1)})
  #     %{"fig" => 3, "pear" => 4}
  def new(items :: c, f :: (a -> {k, v})) :: %{k => v} where c: Enumerable(a) do
    from_list(Enum.map(items, f))
  end

  # The entries that pass the test.
  def filter(map :: %{k => v}, test :: ({k, v} -> Bool)) :: %{k => v} do
    from_list(List.filter(to_list(map), test))
  end

  # The entries that fail the test.
  def reject(map :: %{k => v}, test :: ({k, v} -> Bool)) :: %{k => v} do
    from_list(List.reject(to_list(map), test))
  end

  # The entries of both maps. Where both have a key, `f` gets it with the left and the right value.
  #
  #     zap> Map.merge(%{1 => 5}, %{1 => 2, 3 => 4}, fn _key, a, b -> a - b end)
  #     %{1 => 3, 3 => 4}
  def merge(left :: %{k => v}, right :: %{k => v}, f :: (k, v, v -> v)) :: %{k => v} do
    List.foldl(to_list(right), left, fn {key, value}, map -> update(map, key, value, &f(key, &1, value)) end)
  end

  # The entries with one of these keys.
  def take(map :: %{k => v}, keys :: [k]) :: %{k => v} do
    pairs = for key <- keys, {:ok, value} <- [fetch(map, key)] do
      {key, value}
    end

    from_list(pairs)
  end

  # The map without these keys.
  def drop(map :: %{k => v}, keys :: [k]) :: %{k => v} do
    List.foldl(keys, map, &delete(&2, &1))
  end

  # The map with a key set to a value, unless it has that key.
  def put_new(map :: %{k => v}, key :: k, value :: v) :: %{k => v} do
    update(map, key, value, & &1)
  end

  # The value of a key or `nil`, and the map without that key.
  #
  #     zap> Map.pop(%{"a" => 1, "b" => 2}, "a")
  #     {1, %{"b" => 2}}
  def pop(map :: %{k => v}, key :: k) :: {v | nil, %{k => v}} do
    {get(map, key), delete(map, key)}
  end
end
