defmodule Util do
  defstruct do
    n :: i64
  end

  derive Left.Describe

  def name() :: String do
    "own"
  end
end
