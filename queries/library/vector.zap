# Persistent sequences with fast access by index.
defmodule Vector do
  # The empty vector.
  def new() :: Vector(Never) do
    @vector_new()
  end

  # A vector of the elements.
  def from_list(list :: [a]) :: Vector(a) do
    empty :: Vector(a) = @vector_reserve(length(list))
    push_all(empty, list)
  end

  defp push_all(vector :: Vector(a), [] :: [a]) :: Vector(a) do
    vector
  end

  defp push_all(vector :: Vector(a), [first | rest] :: [a]) :: Vector(a) do
    push_all(push(vector, first), rest)
  end

  # The elements, in order.
  def to_list(vector :: Vector(a)) :: [a] do
    @vector_to_list(vector)
  end

  # The number of elements.
  def size(vector :: Vector(a)) :: i64 do
    @vector_size(vector)
  end

  # The vector with one more element at its end.
  #
  #     zap> Vector.from_list([1, 2]) |> Vector.push(3)
  #     #Vector<[1, 2, 3]>
  def push(vector :: Vector(a), element :: a) :: Vector(a) do
    @vector_push(vector, element)
  end

  # One vector followed by another.
  def concat(left :: Vector(a), right :: Vector(a)) :: Vector(a) do
    @vector_concat(left, right)
  end

  # The result of `f` for each element.
  def map(vector :: Vector(a), f :: (a -> b)) :: Vector(b) do
    empty :: Vector(b) = @vector_reserve(size(vector))
    map_from(vector, 0, empty, f)
  end

  defp map_from(vector :: Vector(a), index :: i64, done :: Vector(b), f :: (a -> b)) :: Vector(b) do
    if index < size(vector) do
      map_from(vector, index + 1, push(done, f(get(vector, index))), f)
    else
      done
    end
  end

  # The element at an index. Panics if there is none.
  #
  #     zap> Vector.from_list([10, 20]) |> Vector.get(1)
  #     20
  def get(vector :: Vector(a), index :: i64) :: a do
    @vector_get(vector, index)
  end

  # The vector with the element at an index replaced. Panics if there is none.
  #
  #     zap> Vector.duplicate(0, 3) |> Vector.set(1, 7)
  #     #Vector<[0, 7, 0]>
  def set(vector :: Vector(a), index :: i64, element :: a) :: Vector(a) do
    @vector_set(vector, index, element)
  end

  # Applies `f` to the element at an index. Panics if there is none.
  #
  #     zap> Vector.update(Vector.from_list([1, 2]), 0, &(&1 + 10))
  #     #Vector<[11, 2]>
  def update(vector :: Vector(a), index :: i64, f :: (a -> a)) :: Vector(a) do
    set(vector, index, f(get(vector, index)))
  end

  # Up to `count` elements from `start`.
  #
  #     zap> Vector.from_list([1, 2, 3]) |> Vector.slice(1, 5)
  #     #Vector<[2, 3]>
  def slice(vector :: Vector(a), start :: i64, count :: i64) :: Vector(a) do
    @vector_slice(vector, start, count)
  end

  # A vector that holds the value `count` times.
  def duplicate(value :: a, count :: i64) :: Vector(a) do
    empty :: Vector(a) = @vector_reserve(count)
    push_copies(empty, value, count)
  end

  defp push_copies(vector :: Vector(a), value :: a, count :: i64) :: Vector(a) do
    if count > 0 do
      push_copies(push(vector, value), value, count - 1)
    else
      vector
    end
  end

  # Folds from the first element to the last.
  def foldl(vector :: Vector(a), acc :: b, f :: (a, b -> b)) :: b do
    fold_from(vector, 0, acc, f)
  end

  defp fold_from(vector :: Vector(a), index :: i64, acc :: b, f :: (a, b -> b)) :: b do
    if index < size(vector) do
      fold_from(vector, index + 1, f(get(vector, index), acc), f)
    else
      acc
    end
  end
end
