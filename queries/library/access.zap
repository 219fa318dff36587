# What brackets call: `items[key]` is `Access.get(items, key)`.
defprotocol Access(k, v) do
  # The value at a key.
  def get(items :: Self, key :: k) :: v

  defimpl Access(k, v | nil), for: %{k => v} do
    def get(map, key) do
      Map.get(map, key)
    end
  end

  defimpl Access(i64, a), for: Vector(a) do
    def get(vector, index) do
      Vector.get(vector, index)
    end
  end
end
