defmodule Right do
  type Made = Util

  def make(n :: i64) :: Made do
    %Util{text_length: n + String.length(Deep.name())}
  end

  def util_name() :: String do
    Util.name()
  end

  def fail() do
    panic("from the right") # panic: from the right
  end
end
# stderr: right-hand:lib/right.zap:13:
