# Macros may make generic structs, derives, implementations and bounded functions.
defprotocol Named do
  def name(x :: Self) :: String
  def tag(x :: Self) :: Atom do
    :none
  end
end

defmodule M do
  defmacro named(type :: AST, text :: AST) :: AST do
    quote do
      defimpl Named, for: unquote(type) do
        def name(_) do
          unquote(text)
        end
      end
    end
  end

  defmacro __using__() :: AST do
    quote do
      defstruct(a) do
        v :: a
      end
      derive Ordered
      defimpl Named, for: __MODULE__(a) where a: Named do
        def name(x) do
          "U" <> name(x.v)
        end
      end

      def mk(v :: a) :: __MODULE__(a) where a: Named do
        %__MODULE__{v: v}
      end
    end
  end

  defmacro wrap(x :: AST) :: AST do
    quote do
      Named(unquote(x))
    end
  end

  defmacro gen() :: AST do
    quote do
      def both(x :: a) :: String where a: Named do
        Named.name(x) <> Named.name(x)
      end
    end
  end

  defmacro spliced() :: AST do
    defs = for n <- [1, 2] do
      quote do
        def name(unquote(n)) do
          "n"
        end
      end
    end
    quote do
      defimpl Named, for: u8 do
        unquote_splicing(defs)
        def name(_) do
          "other"
        end
      end
    end
  end
end

defmodule U do
  use M
end
M.named(i64, "int")
M.gen()
M.spliced()
def main() do
  b :: u8 = 2
  println(inspect({Named.name(U.mk(1)), Named.name(M.wrap(1)), both(1), U.mk(1) < U.mk(2), Named.name(b)}))
end
