defmodule Channel do
  def new(n :: i64) :: String do
    "my Channel #{n}"
  end
end
