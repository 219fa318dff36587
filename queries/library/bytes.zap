# Sequences of any bytes. `<<1, 2>>` builds or matches one, `<>` joins two, and `data[0]` reads a byte.
defmodule Bytes do
  # The number of bytes.
  def size(data :: Bytes) :: i64 do
    @bytes_size(data)
  end

  # The byte at an index, in constant time. It panics if the index is out of range.
  def at(data :: Bytes, index :: i64) :: u8 do
    @bytes_at(data, index)
  end

  # Up to `count` bytes from `start`. They share the buffer of `data`, so nothing is copied.
  #
  #     zap> Bytes.slice(<<1, 2, 3>>, 1, 5)
  #     <<2, 3>>
  def slice(data :: Bytes, start :: i64, count :: i64) :: Bytes do
    @bytes_slice(data, start, count)
  end

  # What `<>` calls. If nothing else holds `left`, it grows in place, so appending in a loop takes linear time.
  def concat(left :: Bytes, right :: Bytes) :: Bytes do
    @bytes_append(left, right)
  end

  # The text as UTF-8. Nothing is copied.
  #
  #     zap> Bytes.from_string("é!")
  #     <<195, 169, 33>>
  def from_string(text :: String) :: Bytes do
    @bytes_from_string(text)
  end

  # The text that the bytes spell, or an error if they are not UTF-8. They are checked, but not copied.
  #
  #     zap> Bytes.to_string(<<104, 105>>)
  #     {:ok, "hi"}
  def to_string(data :: Bytes) :: {:ok, String} | {:error, String} do
    @bytes_to_string(data)
  end

  # The bytes of a list, so `from_list([1, 2])` is `<<1, 2>>`.
  def from_list(list :: [u8]) :: Bytes do
    @bytes_from_list(list)
  end

  # Each byte, in order.
  def to_list(data :: Bytes) :: [u8] do
    @bytes_to_list(data)
  end

  defimpl Concat, for: Bytes do
    def concat(left, right) do
      left <> right
    end
  end

  defimpl Ordered, for: Bytes do
    def compare(left, right) do
      Kernel.compare(left, right)
    end
  end

  defimpl Access(i64, u8), for: Bytes do
    def get(data, index) do
      Bytes.at(data, index)
    end
  end

  defimpl Enumerable(u8), for: Bytes do
    def reduce_while(data, acc, step) do
      reduce_from(data, 0, acc, step)
    end

    defp reduce_from(data :: Bytes, index :: i64, acc :: b, step :: (u8, b -> {:cont, b} | {:halt, b})) :: b do
      if index < Bytes.size(data) do
        case step(Bytes.at(data, index), acc) do
          {:cont, next} ->
            reduce_from(data, index + 1, next, step)
          {:halt, result} ->
            result
        end
      else
        acc
      end
    end
  end
end
