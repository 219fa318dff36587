# The protocol's functions do not hide the names in a field's default.
defprotocol Size do
  def size(x :: Self) :: i64
  def fresh() :: Self
  defimpl Size, for: i64 do
    def size(x) do
      8
    end

    def fresh() do
      0
    end
  end

  defimpl Size, for: [a] where a: Size do
    def size(x) do
      List.sum(List.map(x, fn e -> size(e) end))
    end

    def fresh() do
      []
    end
  end

  defimpl Size, for: a | nil where a: Size do
    def size(x) do
      case x do
        nil ->
          0
        y ->
          size(y)
      end
    end

    def fresh() do
      nil
    end
  end

  defmacro __derive__(fields :: AST) :: AST do
    total = List.foldl(fields, 0, fn {name, _, _}, sum ->
      quote do
        unquote(sum) + size(value.unquote(name))
      end
    end)
    pairs = for {name, type, default} <- fields do
      made = case default do
        {:some, ast} ->
          ast
        :none ->
          quote do
            x :: unquote(type) = fresh()
            x
          end
      end
      {name, made}
    end
    quote do
      def size(value) do
        unquote(total)
      end

      def fresh() do
        %Self{unquote_splicing(pairs)}
      end
    end
  end
end

defmodule T do
  alias U, as: Other
  type Mine = [i64]
  @d 7
  defstruct(a, e) do
    v :: a
    w :: Mine
    n :: i64 = base() + @d
    kids :: [T(a, e)]
    other :: Other | nil
    value :: e | nil
    fresh :: i64 = size(1)
  end
  derive Size
  defp base() :: i64 do
    1
  end

  defp size(n :: i64) :: i64 do
    42
  end
end

defmodule U do
  derive Size
  defstruct do
    t :: T(i64, i64) | nil
  end
end

def main() do
  t :: T(i64, [i64]) = Size.fresh()
  println(inspect(t))
  println(inspect(Size.size(%T{t | kids: [t], other: %U{t: nil}})))
end
