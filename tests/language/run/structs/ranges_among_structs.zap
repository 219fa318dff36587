# Only the library's range inspects as one, and structs order by name wherever they come from.
defmodule Apple do
  defstruct do
    size :: i64
  end
end

defmodule Range do
  defstruct do
    first :: i64
    last :: i64
    step :: i64
  end
end

defmodule Zebra do
  defstruct do
    size :: i64
  end
end

def main() do
  own = %Range{first: 1, last: 5, step: 1}
  all = [%Zebra{size: 1}, 5..1//-2, own, 1..5, %Apple{size: 2}]
  println(inspect(List.sort(all)))
  println(inspect(Set.from_list(all)))
  println(inspect(List.map(all, &(&1 == hd(List.drop(all, 2))))))
end
