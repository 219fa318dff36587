# The keys that a map may have in JSON. Only `String` has it, until you implement it for a type of your own.
defprotocol JSON.Key do
  # The key's text.
  def to_key(key :: Self) :: String

  # The key that a text stands for.
  def from_key(text :: String) :: {:ok, Self} | {:error, String}

  defimpl JSON.Key, for: String do
    def to_key(key) do
      key
    end

    def from_key(text) do
      {:ok, text}
    end
  end
end
