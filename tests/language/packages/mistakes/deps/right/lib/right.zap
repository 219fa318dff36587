defmodule Right do
  defstruct do
  end

  def make() :: Util do
    %Util{}
  end
end
