# What the service allows its clients, so that none can use up its memory or its tasks.
defmodule Service.Limits do
  defstruct do
    connections :: i64 = 1000
    # Of the request line and the headers.
    head_bytes :: i64 = 8192
    body_bytes :: i64 = 65_536
    # A connection has this long to send each whole request.
    idle_milliseconds :: i64 = 10_000
    players :: i64 = 10_000
  end
end
