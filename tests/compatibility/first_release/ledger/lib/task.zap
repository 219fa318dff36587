defmodule Task do
  def async(n :: i64) :: String do
    "my Task #{n}"
  end
end
