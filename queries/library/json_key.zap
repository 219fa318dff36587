# The keys that a map may have in JSON. `String` has it. A key is read back by its type's `JSON.Decode`.
defprotocol JSON.Key do
  # The key's text.
  def to_key(key :: Self) :: String

  defimpl JSON.Key, for: String do
    def to_key(key) do
      key
    end
  end
end
