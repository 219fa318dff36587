# The expected arguments type a payload, and a protocol with no functions has values too.
defprotocol Marker do
end

defimpl Marker, for: i64 do
end

defprotocol Src(e) do
  def get(x :: Self) :: [e]
end

defimpl Src(a), for: [a] do
  def get(x) do
    x
  end
end

def main() do
  s :: Src(i64) = Src([])
  t :: Src(u8) = Src([1, 2])
  u :: [Src(i64 | String)] = [Src([1]), Src(["a"])]
  println(inspect({Src.get(s), @type_name(Src.get(t)), List.map(u, Src.get), Marker(1)}))
end
