# Segments beside opaque and literal types, type variables, `?`, and sizes from other parameters and fields.
defmodule Packet do
  opaque Id = u16
  opaque Raw = Bytes

  defstruct do
    body :: Bytes = <<1>>
    size :: u8
  end

  derive Ordered

  def pack(id :: Id, raw :: Raw, n :: 1 | 2, k :: Id) :: Raw do
    <<id :: u16, raw :: bytes(k), n :: 8, n :: i64>> <> raw
  end

  def first(raw :: Raw) :: u8 | nil do
    case raw do
      <<x, _ :: bytes>> ->
        x
      <<>> ->
        nil
    end
  end

  def demo() do
    {first(pack(1, <<5>>, 2, 1)), pack(1, <<5>>, 2, 1) < <<1>>}
  end
end

def cut(n :: u8, <<head :: bytes(n), _ :: bytes>>) do
  head
end

def cut(_n :: u8, _other :: Bytes) do
  <<>>
end

def big(a :: t, b :: t) :: t where t: Ordered + Concat do
  if a < b do
    b <> a
  else
    a <> b
  end
end

def gen(x :: a) :: i64 do
  case x do
    <<_, _>> ->
      2
    _ ->
      0
  end
end

def early(r :: {:ok, u8} | {:error, String}) :: {:ok, Bytes} | {:error, String} do
  {:ok, <<Bytes.from_list([1]) :: bytes, (r)?, 3>>}
end

def branching(b :: Bool) :: Bytes do
  if b do
    <<1, panic("x")>>
  else
    <<
      if b do
        1
      else
        2
      end,
      1 + 2
    >>
  end
end

def main() do
  println(
    inspect({Packet.demo(), cut(1, <<1, 2>>), cut(3, <<1>>), big(<<1>>, <<2>>), gen(<<1, 2>>), gen("ab"), gen(1)})
  )
  println(inspect({early({:ok, 2}), early({:error, "e"}), branching(false)}))
  p = %Packet{size: 1}
  %Packet{size: n, body: <<b :: bytes(n)>>} = p
  size = 1
  f = fn d :: Bytes ->
    with <<x :: bytes(size), _ :: bytes>> <- d do
      x
    end
  end
  println(inspect({b, f(<<4, 5>>), f(<<>>), p < p, Set.from_list([<<1>>, <<1>>, "a"]), List.map([1, 2], &<<&1 :: 8>>)}))
  <<_ :: bytes(99999999999999)>> = <<1>> # panic: no match of <<1>>
end
