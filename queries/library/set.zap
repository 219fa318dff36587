# Persistent sets. Every listing is in ascending order.
defmodule Set do
  # The empty set.
  def new() :: Set(Never) do
    @set_new()
  end

  # A set of the elements of any `Enumerable`.
  #
  #     zap> Set.new(1..3)
  #     #Set<[1, 2, 3]>
  def new(items :: c) :: Set(a) where c: Enumerable(a) do
    from_list(Enum.to_list(items))
  end

  # A set of what `f` makes of each element.
  #
  #     zap> Set.new(["fig", "pear", "plum"], String.length)
  #     #Set<[3, 4]>
  def new(items :: c, f :: (a -> b)) :: Set(b) where c: Enumerable(a) do
    from_list(Enum.map(items, f))
  end

  # A set of the elements.
  #
  #     zap> Set.from_list([3, 1, 3])
  #     #Set<[1, 3]>
  def from_list(list :: [a]) :: Set(a) do
    empty :: Set(a) = @set_new()
    put_all(empty, list)
  end

  defp put_all(set :: Set(a), [] :: [a]) :: Set(a) do
    set
  end

  defp put_all(set :: Set(a), [first | rest] :: [a]) :: Set(a) do
    put_all(put(set, first), rest)
  end

  # The elements.
  def to_list(set :: Set(a)) :: [a] do
    @set_to_list(set)
  end

  # The number of elements.
  def size(set :: Set(a)) :: i64 do
    @set_size(set)
  end

  # The set with an element.
  def put(set :: Set(a), element :: a) :: Set(a) do
    @set_put(set, element)
  end

  # The set without an element.
  def delete(set :: Set(a), element :: a) :: Set(a) do
    @set_delete(set, element)
  end

  # Whether the element is there.
  def member?(set :: Set(a), element :: a) :: Bool do
    @set_member(set, element)
  end

  # The elements of either set.
  #
  #     zap> Set.union(Set.from_list([1, 2]), Set.from_list([2, 3]))
  #     #Set<[1, 2, 3]>
  def union(left :: Set(a), right :: Set(a)) :: Set(a) do
    put_all(left, to_list(right))
  end

  # The elements of both sets.
  #
  #     zap> Set.intersection(Set.from_list([1, 2]), Set.from_list([2, 3]))
  #     #Set<[2]>
  def intersection(left :: Set(a), right :: Set(a)) :: Set(a) do
    from_list(List.filter(to_list(left), &member?(right, &1)))
  end

  # The elements of the first set that the second lacks.
  #
  #     zap> Set.difference(Set.from_list([1, 2]), Set.from_list([2, 3]))
  #     #Set<[1]>
  def difference(left :: Set(a), right :: Set(a)) :: Set(a) do
    delete_all(left, to_list(right))
  end

  defp delete_all(set :: Set(a), [] :: [a]) :: Set(a) do
    set
  end

  defp delete_all(set :: Set(a), [first | rest] :: [a]) :: Set(a) do
    delete_all(delete(set, first), rest)
  end

  # Whether the second set has every element of the first.
  def subset?(left :: Set(a), right :: Set(a)) :: Bool do
    size(left) <= size(right) and List.all?(to_list(left), &member?(right, &1))
  end

  # Whether the sets have no element in common.
  def disjoint?(left :: Set(a), right :: Set(a)) :: Bool do
    not List.any?(to_list(left), &member?(right, &1))
  end
end
