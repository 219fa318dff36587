# Operations on the bits of integers.
defmodule Bitwise do
end
