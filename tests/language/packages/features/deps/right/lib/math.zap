defmodule Math do
  def answer() :: i64 do
    42
  end
end
