# Bytes can be a constant, a macro's value, a member of a union and the type of an implementation.
@magic Bytes.from_list([0, 255, 34])
@table %{Bytes.from_string("é") => [Hash.sha256(@magic)]}

defprotocol Tag do
  def tag(value :: Self) :: String
end

defimpl Tag, for: Bytes do
  def tag(data) do
    "bytes #{Bytes.size(data)}"
  end
end

defmacro digest(text) do
  Base.encode16(Hash.sha256(Bytes.from_string(text) <> Bytes.from_list([1])))
end

def kind(value :: Bytes | String | i64) :: String do
  case value do
    data :: Bytes ->
      Tag.tag(data)
    _ ->
      "other"
  end
end

def main() do
  data = Bytes.from_string("héllo")
  head = Bytes.slice(data, 0, 1)
  println(inspect({data, data[1], head <> @magic, head <> head, Bytes.to_string(data), Bytes.to_string(@magic)}))
  println(inspect({@table, head < data, head == data, List.sort([head, "z", 5, {1}]), Enum.map(head, u8_to_i64)}))
  println(
    inspect({kind(data), kind("a"), digest("a"), Hash.crc32(data), Bytes.to_list(head), Map.get(%{head => 1}, head)})
  )
  println(
    inspect({
      Base.decode64(Base.encode64(data)),
      Base.decode16(Base.encode16(data)),
      Base.decode64("Z"),
      Base.decode16("0")
    })
  )
  println(inspect(data[6])) # panic: index 6 is out of range for bytes of size 6
end
