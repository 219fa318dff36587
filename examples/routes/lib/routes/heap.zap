# A skew heap, ordered by `compare`.
defmodule Routes.Heap do
  type Queue(a) = :empty | {:heap, a, Queue(a), Queue(a)}

  def push(queue :: Queue(a), item :: a) :: Queue(a) do
    merge(queue, {:heap, item, :empty, :empty})
  end

  def pop(queue :: Queue(a)) :: {a, Queue(a)} | nil do
    case queue do
      :empty ->
        nil
      {:heap, least, left, right} ->
        {least, merge(left, right)}
    end
  end

  defp merge(one :: Queue(a), other :: Queue(a)) :: Queue(a) do
    case {one, other} do
      {:empty, _} ->
        other
      {_, :empty} ->
        one
      {{:heap, x, left, right}, {:heap, y, _, _}} if compare(x, y) != :gt ->
        {:heap, x, merge(right, other), left}
      _ ->
        merge(other, one)
    end
  end
end
