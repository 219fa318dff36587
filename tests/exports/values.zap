defmodule Point do
  defstruct do
    x :: f64
    y :: f64
  end
end

defmodule Point3 do
  defstruct do
    x :: f64
    y :: f64
    z :: f64
  end
end

defmodule Node do
  defstruct(a) do
    value :: a
    last? :: Bool
    next :: Node(a) | nil
  end
end

defmodule Ids do
  opaque Id = u8

  export def next_id(id :: Id) :: Id do
    id + 1
  end
end

type Tree = :leaf | {:node, Tree, i64, Tree}
type Nested = [Nested]
type Scalars = {i8, u16, u64, f16, f32, Bool, nil, Atom, Bytes}
type Collections = {Vector(String), %{{i64, i64} => [String]}, Set(i64)}

@primes [2, 3, 5]
@chain prepend("x", prepend("y", nil))

# The sum. This comment holds */ too.
export def add(left :: i64, right :: i64) :: i64 do
  left + right
end

export def greet(name :: String) :: String do
  "#{name}: #{String.length(name)} of #{length(@primes)}"
end

export def scalars(all :: Scalars) :: Scalars do
  all
end

export def collections(all :: Collections) :: Collections do
  all
end

export def which(value :: u8 | i64 | f64 | :auto | String | {i64, i64} | [i64] | [String] | Point | Point3 | nil) do
  case value do
    n :: u8 ->
      "u8 #{n}"
    n :: i64 ->
      "i64 #{n}"
    _ ->
      inspect(value)
  end
end

export def json(value :: JSON.Value) :: JSON.Value do
  value
end

export def tree(value :: Tree) :: Tree do
  value
end

export def nested(value :: Nested) :: Nested do
  value
end

export def prepend(value :: String, rest :: Node(String) | nil) :: Node(String) do
  %Node{value: value, last?: rest == nil, next: rest}
end

export def chain() :: Node(String) do
  @chain
end

export def half(n :: i64) :: {:ok, i64} | {:error, :odd} do
  if rem(n, 2) == 0 do
    {:ok, n / 2}
  else
    {:error, :odd}
  end
end

export def divide(text :: String, by :: i64) :: i64 do
  quotient(String.length(text), by) + 1
end

defp quotient(left :: i64, right :: i64) :: i64 do
  left / right
end

export def squares(items :: [i64]) :: [i64] do
  Task.map(items, &(&1 * &1))
end

export def depth(n :: i64) :: i64 do
  if n == 0 do
    0
  else
    rem(depth(n - 1), 1_000_003) + 1
  end
end

export def only_small(0 :: i64) :: String do
  "zero"
end

export def only_small(1 :: i64) :: String do
  "one"
end

export def say(text :: String) do
  println(text)
  IO.warn("careful")
end

export def delete(class :: i64) :: Bool do
  class > 0
end

export def valid?(text :: String) :: Bool do
  text != ""
end

export def then() :: i64 do
  1
end

export def surroundings() do
  before = System.monotonic_ns()
  System.sleep(2)
  slept = System.monotonic_ns() - before >= 2_000_000
  {number, _} = Random.int(Random.new(), 1..1_000_000_000)
  {slept, DateTime.now().year, number, System.get_env("HOME"), System.argv(), IO.read_all(), File.read("values.zap")}
end

export def none(items :: [Never]) do
  items
end

export def stop() do
  System.halt(3)
end
