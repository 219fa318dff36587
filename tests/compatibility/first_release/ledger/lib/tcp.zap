defmodule TCP do
  def port(n :: i64) :: String do
    "my TCP #{n}"
  end
end
