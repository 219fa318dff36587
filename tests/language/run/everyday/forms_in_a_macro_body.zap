defmodule H do
  @k 3
  @t [1, 2]

  defstruct do
    a :: i64
  end

  def ap(f :: (i64 -> a), n :: i64 \\ 2) :: a do
    f(n)
  end

  def mk(n :: i64) :: (i64 -> i64) do
    &(&1 + n)
  end

  def p(s :: String) do
    {:ok, string_to_i64(s)? + @k}
  end

  defmacro m(s :: AST) :: AST do
    def loc(a :: i64, b :: i64 \\ 5) do
      a + b
    end
    c = fn
      {:ok, n :: i64} if n > 3 ->
        n
      "a" <> r ->
        r
      @k = z ->
        z * 100
      _ ->
        nil
    end
    t = fn x -> string_to_i64(x)? + 1 end
    w = with {:ok, n} if n > 100 <- p(s) do
      n
    end
    l = for {k, v} <- %{1 => 2}, j <- 5..1//-2, u = j + k, u != 4, q <- Set.from_list([v]) do
      u * q
    end
    {
      ap(&(&1 * @k)),
      ap(fn x -> [x] end, 4),
      mk(1)(2),
      c(p(s)),
      c("ab"),
      c(3),
      c(1),
      t("1"),
      t("x"),
      w,
      l,
      @t ++ [?a],
      loc(1),
      Vector.from_list([4])[0],
      (1..5).last,
      1..3,
      "x" not in ["y"],
      __MODULE__.ap(& &1),
      %__MODULE__{a: 1}.a,
      ~S"\d",
      Enum.map([1], &loc/1),
      Enum.reduce(1..3, %{}, fn i, a -> Map.put(a, i, (a[i - 1] || 0) + i) end),
      Enum.sort_by([{2, "a"}, {1, "b"}], & &1.0),
      Enum.filter(1..4, &(&1 rem 2 == 0))
    }
  end

  defmacro names(xs :: AST) :: AST do
    for x <- xs do
      quote do
        unquote(x) + 1
      end
    end
  end

  defmacro early(s :: AST) :: AST do
    string_to_i64(s)? * 2
  end
end

def main() do
  println(inspect(H.m("4")))
  v = 2
  println(inspect({H.names([v, v * 2]), H.early("2"), H.early("x")}))
end
