# Each of these headers puts `extern` or `export` where it has no meaning.
export defp hidden() do # error: syntax
  1
end

export extern def abs(n :: i32) :: i32 # error: syntax

extern "two words" def spaced() :: i32 # error: syntax

extern def labs(0) :: i64 # error: syntax

extern def with_body() :: i32 do # error: syntax
  1
end

export defmacro quoted() do # error: syntax
  1
end

def outer() do
  extern def rand() :: i32 # error: syntax
  1
end

defmodule Tag do
  defstruct do
    name :: String
  end

  defimpl ToString do
    export def to_string(tag) do # error: syntax
      tag.name
    end
  end
end
