defmodule Enum do
  def count(n :: i64) :: String do
    "my Enum #{n}"
  end
end
