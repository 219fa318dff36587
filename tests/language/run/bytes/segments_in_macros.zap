# A macro's body builds and matches bytes, and a quote takes values, sizes and whole patterns.
defmacro swapped(text) do
  <<high :: 4, low :: 4, size, body :: bytes(size), 1.5 :: f32, "!">> = <<
    0x12,
    2,
    Bytes.from_string(text) :: bytes(2),
    1.5 :: f32,
    "!"
  >>
  <<low :: 4, high :: 4>> <> body <> <<258 :: u16-little>>
end

defmacro words(values) do
  quote do
    <<0, unquote_splicing(values) :: u16>>
  end
end

defmacro field(data, skip :: i64, bits :: i64) do
  quote do
    <<_ :: bytes(unquote(skip)), found :: unquote(bits), _ :: 4, _ :: bytes>> = unquote(data)
    found
  end
end

defmacro matches?(pattern, value) do
  quote do
    case unquote(value) do
      unquote(pattern) ->
        true
      _ ->
        false
    end
  end
end

def main() do
  println(inspect({swapped("ab"), words([1, 515]), field(<<9, 0xAB, 0xCD>>, 1, 12)}))
  println(inspect({matches?(<<n, _ :: bytes(n)>>, <<1, 5>>), matches?(<<n, _ :: bytes(n)>>, <<2, 5>>)}))
end
