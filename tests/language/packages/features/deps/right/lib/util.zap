defmodule Util do
  defstruct do
    text_length :: i64
  end

  def name() :: String do
    "right"
  end
end
