# Operations on the bits of integers.
#
#     zap> {Bitwise.band(0b110, 0b011), Bitwise.bor(0b110, 0b011), Bitwise.bxor(0b110, 0b011)}
#     {2, 7, 5}
#     zap> {Bitwise.bsl(1, 4), Bitwise.bsr(-16, 2), Bitwise.bnot(0)}
#     {16, -4, -1}
defmodule Bitwise do
end
