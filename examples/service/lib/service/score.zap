defmodule Service.Score do
  derive JSON.Encode, JSON.Decode

  defstruct do
    player :: String
    points :: i64
  end
end
