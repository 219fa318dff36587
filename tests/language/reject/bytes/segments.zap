# No segment converts its value, and the layout must be one that can be read back.
# says: write `:: i64` after it
# says: Bytes.from_string(text)
# says: add `_ :: 5` after it
def built(n :: i64, byte :: u8, text :: String, data :: Bytes) :: [Bytes] do
  [
    <<n>>, # error: type-mismatch
    <<text>>, # error: type-mismatch
    <<text :: bytes>>, # error: type-mismatch
    <<data>>, # error: type-mismatch
    <<byte :: 8>>, # error: type-mismatch
    <<1 :: f32>>, # error: type-mismatch
    <<1.5>>, # error: type-mismatch
    <<"a" :: u8>>, # error: type-mismatch
    <<data :: bytes(text)>>, # error: type-mismatch
    <<data :: bytes(missing)>>, # error: unknown-name
    <<n :: 64>>, # error: syntax
    <<n :: 0>>, # error: syntax
    <<n :: 4, byte, n :: 4>> # error: syntax
  ]
end

def too_large() :: Bytes do
  <<128 :: i8>> # error: literal-range
end

def matched(data :: Bytes, text :: String) :: Nil do
  <<_ :: bytes, 0>> = data # error: syntax
  <<_ :: 3>> = data # error: syntax
  <<16 :: 4, _ :: 4>> = data # error: literal-range
  <<:a>> = data # error: type-mismatch
  <<"abc" :: bytes(2)>> = data # error: type-mismatch
  <<_ :: bytes(later), later>> = data # error: unknown-name
  <<ratio :: f32, _ :: bytes(ratio)>> = data # error: type-mismatch
  <<_>> = text # error: type-mismatch
  nil
end

def out_of_range(<<256>>) :: Nil do # error: literal-range
  nil
end
