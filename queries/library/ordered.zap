# What `<`, `<=`, `>` and `>=` call. Numbers and strings have it. Sorting, `==` and map keys do not use it.
defprotocol Ordered do
  # Whether the left value comes before the right one, with it, or after it.
  def compare(left :: Self, right :: Self) :: :lt | :eq | :gt

  # Compares field by field, by each one's `Ordered` if it has one, and else by `Kernel.compare`.
  defmacro __derive__(fields :: AST) :: AST do
    order = List.foldr(fields, :eq, fn {name, _type, _default}, rest ->
      quote do
        case compare_field(left.unquote(name), right.unquote(name)) do
          :eq ->
            unquote(rest)
          other ->
            other
        end
      end
    end)

    quote do
      def compare(left, right) do
        unquote(order)
      end
    end
  end

  defp compare_field(left :: a, right :: a) :: :lt | :eq | :gt where a: Ordered do
    compare(left, right)
  end

  defp compare_field(left :: a, right :: a) :: :lt | :eq | :gt do
    Kernel.compare(left, right)
  end
end
