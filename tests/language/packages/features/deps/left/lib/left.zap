defmodule Left do
  type Made = Util

  @limit Deep.base() * 2

  def limit() :: i64 do
    @limit
  end

  def make(n :: i64) :: Made do
    %Util{n: n}
  end

  def deep() :: Deep do
    %Deep{}
  end

  def util_name() :: String do
    Util.name()
  end

  # The library's, though the project sees another.
  def root(x :: f64) :: f64 do
    Math.sqrt(x)
  end

  defmacro quoted_names() :: AST do
    quote do
      Util.name() <> "+" <> Deep.name()
    end
  end

  defmacro scaled(value :: AST) :: AST do
    quote do
      unquote(value) * unquote(Deep.base())
    end
  end

  defmacro spliced() :: AST do
    {make(3), deep()}
  end

  defmacro __using__() :: AST do
    quote do
      alias Util, as: Tool
      alias Deep, as: Far
      import Deep, only: [base: 0]

      type Held = Util | Deep

      defstruct do
        held :: Util = %Util{n: 8}
      end

      defimpl Left.Quiet do
        def whisper(_value) do
          Util.name()
        end
      end

      def tag() :: String do
        made :: Util = %Tool{n: Deep.base()}
        "#{made}"
      end

      def bounded(value :: a) :: String where a: Left.Quiet do
        case %Util{n: 1} do
          %Util{n: _} ->
            Left.Quiet.whisper(value)
        end
      end
    end
  end

  defp never_called() do
    1
  end
end
