defmodule Util do
  defstruct do
    n :: i64
  end

  derive Ordered

  def name() :: String do
    "left"
  end

  def to_string(util :: Util) :: String do
    "left #{util.n}"
  end
end
