# Compresses text with a Huffman code, packs the bits into bytes, and reads them back.

defmodule Bits do
  type Bit = 0 | 1

  defstruct do
    bytes :: Vector(u8) = Vector.new()
    count :: i64 = 0
  end

  def append(bit :: Bit, bits :: Bits) :: Bits if bits.count rem 8 == 0 do
    %Bits{bytes: Vector.push(bits.bytes, mask(bit, 0)), count: bits.count + 1}
  end

  def append(bit :: Bit, bits :: Bits) :: Bits do
    index = bits.count / 8
    byte = Bitwise.bor(bits.bytes[index], mask(bit, bits.count rem 8))
    %Bits{bytes: Vector.set(bits.bytes, index, byte), count: bits.count + 1}
  end

  def at(bits :: Bits, position :: i64) :: Bit do
    if Bitwise.band(bits.bytes[position / 8], mask(1, position rem 8)) == 0 do
      0
    else
      1
    end
  end

  def to_string(bits :: Bits) :: String do
    "#{bits.count} bits in #{Vector.size(bits.bytes)} bytes"
  end

  defp mask(bit :: Bit, offset :: i64) :: u8 do
    Bitwise.bsl(i64_to_u8(bit), 7 - offset)
  end
end

defmodule Huffman do
  import Bits, only: [type: Bit]

  type Tree(a) = {:symbol, a} | {:fork, Tree(a), Tree(a)}
  type Weighted(a) = {i64, Tree(a)}

  # The best code for these symbols, or nil when there are none.
  def tree(symbols :: [a]) :: Tree(a) | nil do
    symbols
    |> Enum.frequencies()
    |> Enum.map(fn {symbol, count} -> {count, {:symbol, symbol}} end)
    |> List.sort()
    |> combine()
  end

  def encode(code :: Tree(a), symbols :: [a]) :: Bits do
    table = Map.from_list(paths(code))

    List.foldl(symbols, %Bits{}, fn symbol, bits -> List.foldl(table[symbol]!, bits, Bits.append) end)
  end

  def decode(code :: Tree(a), bits :: Bits) :: [a] do
    def start(position :: i64, found :: [a]) :: [a] do
      if position == bits.count do
        List.reverse(found)
      else
        descend(code, position, found)
      end
    end

    def descend(node :: Tree(a), position :: i64, found :: [a]) :: [a] do
      case node do
        {:symbol, symbol} ->
          start(position, [symbol | found])
        {:fork, left, _} if Bits.at(bits, position) == 0 ->
          descend(left, position + 1, found)
        {:fork, _, right} ->
          descend(right, position + 1, found)
      end
    end

    start(0, [])
  end

  defp combine(forest :: [Weighted(a)]) :: Tree(a) | nil do
    case forest do
      [] ->
        nil
      # A lone symbol still needs one bit.
      [{_, {:symbol, only}}] ->
        {:fork, {:symbol, only}, {:symbol, only}}
      [{_, whole}] ->
        whole
      [{light, left}, {heavy, right} | rest] ->
        combine(insert(rest, {light + heavy, {:fork, left, right}}))
    end
  end

  defp insert(forest :: [Weighted(a)], tree :: Weighted(a)) :: [Weighted(a)] do
    case forest do
      [first | rest] if compare(first, tree) == :lt ->
        [first | insert(rest, tree)]
      _ ->
        [tree | forest]
    end
  end

  defp paths(code :: Tree(a)) :: [{a, [Bit]}] do
    def walk(node :: Tree(a), taken :: [Bit]) :: [{a, [Bit]}] do
      case node do
        {:symbol, symbol} ->
          [{symbol, List.reverse(taken)}]
        {:fork, left, right} ->
          walk(left, [0 | taken]) ++ walk(right, [1 | taken])
      end
    end

    walk(code, [])
  end
end

def report(label :: String, symbols :: [a]) :: Nil do
  case Huffman.tree(symbols) do
    nil ->
      println("#{label}: nothing to compress")
    code ->
      bits = Huffman.encode(code, symbols)
      assert(Huffman.decode(code, bits) == symbols)
      println("#{label}: #{length(symbols)} symbols, #{bits}")
  end
end

def parity(n :: i64) :: :even | :odd do
  if n rem 2 == 0 do
    :even
  else
    :odd
  end
end

def main() do
  report("letters", String.codepoints("abracadabra"))
  report("bytes", String.to_bytes("mississippi"))
  report("words", String.split("to be or not to be"))
  report("atoms", List.map(List.range(1, 20), parity))
  report("numbers", List.range(1, 16))
  report("one", List.duplicate(0.5, 3))
  report("none", String.split(" "))
end
