defmodule Deep do
  defstruct do
    depth :: i64 = 2
  end

  def name() :: String do
    "deep"
  end

  def base() :: i64 do
    10
  end
end
