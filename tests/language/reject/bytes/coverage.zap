# Coverage follows lengths. A literal or a variable size covers nothing.
# says: no clause for `<<_, _>>`
# says: no clause for `<<>>`
# says: no clause for `{<<>>, false}`
def gap(data :: Bytes) :: i64 do
  case data do # error: non-exhaustive
    <<>> ->
      0
    <<_ :: 3, _ :: 5>> ->
      1
    <<"ab">> ->
      2
    <<_ :: u16, _, _ :: bytes>> ->
      3
  end
end

def sized(data :: Bytes, size :: i64) :: i64 do
  case data do # error: non-exhaustive
    <<_ :: bytes(size), _ :: bytes>> ->
      0
  end
end

def paired(data :: Bytes, flag :: Bool) :: i64 do
  case {data, flag} do # error: non-exhaustive
    {<<_, _ :: bytes>>, _} ->
      0
    {<<>>, true} ->
      1
  end
end

def hidden(data :: Bytes | nil) :: i64 do
  case data do
    <<"GIF", _ :: bytes>> ->
      0
    <<?G, "IF8", _ :: u16>> -> # warning: unreachable-clause
      1
    <<"GI", _ :: bytes>> ->
      2
    <<_, _ :: bytes>> ->
      3
    <<_ :: f64>> -> # warning: unreachable-clause
      4
    <<>> ->
      5
    nil ->
      6
  end
end
