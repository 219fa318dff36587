# One end of a connection, from `TCP.connect` or `TCP.accept`. It closes when its last reference goes.
defmodule TCP.Socket do
  defstruct do
    # No other task, channel or socket has this number.
    id :: i64
    _handle :: Box.Box
  end
end
