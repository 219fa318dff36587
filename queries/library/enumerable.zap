# What `for`, `in` and `Enum` walk. Its parameter is the type of the elements.
defprotocol Enumerable(e) do
  # Folds from the first element, until `step` halts.
  def reduce_while(items :: Self, acc :: b, step :: (e, b -> {:cont, b} | {:halt, b})) :: b

  defimpl Enumerable(a), for: [a] do
    def reduce_while([], acc, _step) do
      acc
    end

    def reduce_while([item | rest], acc, step) do
      case step(item, acc) do
        {:cont, next} ->
          reduce_while(rest, next, step)
        {:halt, result} ->
          result
      end
    end
  end

  defimpl Enumerable(a), for: Vector(a) do
    def reduce_while(vector, acc, step) do
      reduce_from(vector, 0, Vector.size(vector), acc, step)
    end

    defp reduce_from(
      vector :: Self,
      at :: i64,
      size :: i64,
      acc :: b,
      step :: (a, b -> {:cont, b} | {:halt, b})
    ) :: b do
      if at < size do
        case step(vector[at], acc) do
          {:cont, next} ->
            reduce_from(vector, at + 1, size, next, step)
          {:halt, result} ->
            result
        end
      else
        acc
      end
    end
  end

  defimpl Enumerable(a), for: Set(a) do
    def reduce_while(set, acc, step) do
      reduce_while(Set.to_list(set), acc, step)
    end
  end

  defimpl Enumerable({k, v}), for: %{k => v} do
    def reduce_while(map, acc, step) do
      reduce_while(Map.to_list(map), acc, step)
    end
  end
end
