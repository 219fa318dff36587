defmodule C do
  def alloc(n :: i64) :: String do
    "my C #{n}"
  end
end
