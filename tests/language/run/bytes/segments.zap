# Each kind of segment is built and matched again, with sizes from inside and outside the pattern.
@header 2
@magic <<0x89, "PNG">>

def show(value :: a) :: Nil do
  println(inspect(value))
end

def sum(<<>>, total :: i64) :: i64 do
  total
end

def sum(<<byte, rest :: bytes>>, total :: i64) :: i64 do
  sum(rest, total + u8_to_i64(byte))
end

def take(size :: a, data :: Bytes) :: Bytes | nil do
  case {size, data} do
    {n :: i64, <<head :: bytes(n), _ :: bytes>>} ->
      head
    {n :: u64, <<_, head :: bytes(n), _ :: bytes>>} ->
      head
    _ ->
      nil
  end
end

def kind(value :: Bytes | String | nil) :: String do
  case value do
    <<@magic :: bytes(4), _ :: bytes>> ->
      "png"
    <<twice, twice>> ->
      "twice #{twice}"
    <<-2 :: i16-little, 1.5 :: f16>> ->
      "numbers"
    <<(<<a, b>> = pair) :: bytes(@header), 0>> ->
      "nested #{a + b} #{inspect(pair)}"
    <<_ :: bytes>> ->
      "bytes"
    other ->
      other || "nil"
  end
end

def doubled(data :: Bytes) :: Bytes do
  data <> data
end

def framed(data :: Bytes) :: Bytes do
  <<data :: bytes, 0, data :: bytes>>
end

def main() do
  most = 0x7FFF_FFFF_FFFF_FFFF
  wide = <<1 :: 2, most - 1 :: 63, 5 :: 63>>
  <<a :: 2, b :: 63, c :: 63>> = wide
  show({Base.encode16(wide), a, most - b, c})

  top :: u64 = 0xFFFF_FFFF_FFFF_FFFE
  low :: isize = -3
  half :: f16 = -2.0
  packed = <<top :: u64, low :: isize-little, half :: f16-big, a :: Int, 0.25 :: Float-little>>
  <<p :: u64, q :: isize-little, r :: f16, s :: i64, t :: f64-little>> = packed
  show({Base.encode16(packed), p, q, r, s, t})

  long = Enum.reduce(1..2000, <<>>, fn n, out -> <<out :: bytes, n rem 16 :: 4, 0 :: 4>> end)
  show({Bytes.size(long), sum(long, 0)})
  show([take(2, <<1, 2, 3>>), take(4, <<1, 2, 3>>), take(-1, <<1>>), take(most, <<1>>), take(top, <<1>>)])
  show([take(top - top + 1, <<1, 2, 3>>), take("two", <<1, 2>>)])
  show(List.map([<<@magic :: bytes, 1>>, <<7, 7>>, <<254, 255, 62, 0>>, <<1, 2, 0>>, <<7, 8>>, "text", nil], kind))

  size = 1
  split :: (Bytes -> {Bytes, Bytes} | nil) = fn
    <<size, own :: bytes(size), outer :: bytes(^size)>> if size > 0 ->
      {own, outer}
    _ ->
      nil
  end
  show(split(<<2, 7, 8, 9>>))
  firsts = for <<first, _ :: bytes>> <- [<<1, 2>>, <<>>, <<3>>] do
    first
  end
  show(firsts)

  shared = Bytes.slice(packed, 7, 1)
  show({doubled(Bytes.from_list([1, 2])), framed(Bytes.from_list([3])), <<shared :: bytes, 1>>, packed[8]})
  show("#{inspect(<<
    ?a,
    "b"
  >>)}")
  show(<<shared :: bytes(size), packed :: bytes(size)>>) # panic: a size of 34 is out of range for bytes(1)
end
