# Values keep their meaning however they are widened, narrowed, sealed and opened.
defmodule Id do
  opaque T = i64
  opaque Pair(a) = {a, [a]}
  opaque Maybe = i64 | nil

  def make(n :: i64) :: T do
    n
  end

  def all(ns :: [i64]) :: [T] do
    ns
  end

  def total(ids :: [T]) :: i64 do
    List.sum(ids)
  end

  def bump(ids :: [T]) :: [T] do
    def next(id :: T) :: T do
      id + 1
    end
    List.map(ids, next)
  end

  def pair(x :: a) :: Pair(a) do
    {x, [x]}
  end

  def first({x, _} :: Pair(a)) :: a do
    x
  end

  def maybe(n :: i64) :: Maybe do
    if n > 0 do
      n
    end
  end

  def known?(m :: Maybe) :: Bool do
    m != nil
  end
end

type Narrow = :leaf | {Narrow, i64}
type Wide = :leaf | {Wide, i64 | String}

def kind(x :: Id.T | i64) :: String do
  case x do
    _ :: i64 ->
      "number"
    _ ->
      "id"
  end
end

def sort_of(xs :: [i64] | [String]) :: String do
  case xs do
    _ :: [String] ->
      "strings"
    _ ->
      "numbers"
  end
end

def purity(tree :: Wide) :: String do
  case tree do
    narrow :: Narrow ->
      "narrow #{inspect(narrow)}"
    _ ->
      "wide"
  end
end

def spread(x :: {:a | :b, i64}) :: {:a, i64} | {:b, i64} do
  x
end

def digit(n :: i64) :: 0 | 1 | nil do
  case n do
    d :: 0 | 1 ->
      d
    _ ->
      nil
  end
end

def main() do
  println("#{kind(Id.make(1))} #{kind(1)} #{Id.total(Id.bump(Id.all([1, 2])))}")
  wide :: Id.Pair(i64 | nil) = Id.pair(3)
  println("#{Id.first(wide)} #{inspect(wide)} #{Id.known?(Id.maybe(0))} #{Id.known?(Id.maybe(1))}")
  none :: [i64] = []
  println("#{sort_of(none)} #{sort_of([1])} #{sort_of(["a"])}")
  tree :: Narrow = {{:leaf, 1}, 2}
  println("#{purity(tree)} #{purity({tree, "x"})}")
  println(inspect([spread({:a, 1}), spread({:b, 2})]))
  println(inspect(List.map([0, 1, 2], digit)))
end
