defmodule Util do
  defstruct do
  end
end
