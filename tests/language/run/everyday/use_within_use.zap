defmodule Base do
  defmacro __using__() :: AST do
    quote do
      @base 5
      def name() do
        __MODULE__.inner() + @base + @own
      end
    end
  end
end

defmodule Mid do
  defmacro __using__(n :: AST) :: AST do
    quote do
      use Base
      import Mid, only: [helper: 1, mac: 1]
      alias Mid.Deep
      def inner() do
        unquote(n)
      end
    end
  end

  def helper(x :: i64) do
    x + 1
  end

  defmacro mac(x :: AST) :: AST do
    quote do
      unquote(x) * 2
    end
  end
end

defmodule Mid.Deep do
  defstruct do
    v :: i64
  end
end

defmodule A do
  use Mid, 3
  @own 100

  def go(d :: Deep) do
    helper(d.v) + mac(@base) + name()
  end
end

def main() do
  println("#{A.go(%Mid.Deep{v: 1})}")
end
