#!/usr/bin/env zap
# Each form that has a colour of its own. It need not compile.
defprotocol Shape where Self: ToString do
  def area(shape :: Self) :: f64
end

defmodule Geo.Square do
  import List, only: [map: 2, type: Pair]
  opaque Id = u32
  type Tree(a) = :leaf | {:node, Tree(a), a}
  @limit :: i64 = 0xFF + 1_000
  pure extern "cbrt" def cube_root(x :: f64) :: f64

  defstruct(a) do
    side :: f64 = 2.0e-3
  end

  derive Ordered, JSON.Encode

  defimpl Shape where a: Ordered do
    def area(%__MODULE__{side: side} = _whole) do
      dbg(side * side)
    end
  end

  export def valid?(text :: String, width :: i64 \\ 8) :: Bool if width > @limit do
    <<size :: u16-little, _ :: 4, rest :: bytes(size)>> = <<?a, "GIF", 1 :: 4>>
    pairs = for x <- 1..9//2, x not in [3] ++ [5], y = x rem 2 do
      {:ok!, x, ^y, ~S"\d#{raw}", ~r/[a-z]+\//i, "\t#{%{"k" => x}["k"] || nil}"}
    end
    with {:ok, n} <- string_to_i64(text)?, true <- File.read(text)! == "" do
      pairs |> Enum.map(&(&1.0 + n)) |> Enum.all?(fn n -> n >= -1 and not false end)
    else
      "GET " <> _ ->
        panic("""
        No #{@type_name(&valid?/1)}
        """)
    end
  end

  defmacro twice(code :: AST) :: AST do
    quote do
      [unquote(code), unquote_splicing([code])]
    end
  end
end
