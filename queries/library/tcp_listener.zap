# A port that `TCP.listen` has opened. It closes when its last reference goes.
defmodule TCP.Listener do
  defstruct do
    # No other task, channel or socket has this number.
    id :: i64
    port :: i64
    _handle :: Box.Box
  end
end
