# A macro can use an implementation from the file that it is expanding.
defprotocol P do
  def p(x :: Self) :: i64
  defimpl P, for: Atom do
    def p(x) do
      String.length("#{x}")
    end
  end

  defmacro __derive__(fields :: AST) :: AST do
    n = List.sum(List.map(fields, fn {name, _, _} -> p(name) end))
    quote do
      def p(_) do
        unquote(n)
      end
    end
  end
end

defmodule A do
  defstruct do
    name :: i64
  end
  derive P
end

defmodule B do
  defstruct do
    nam :: i64
  end
  derive P
  @k P.p(%A{name: 1}) + P.p(%B{nam: 1})
  def k() do
    @k
  end
end

def main() do
  println(inspect({P.p(%A{name: 1}), B.k()}))
end
