# A program's own struct hides the standard type, whose values and operators still work.
defmodule Bytes do
  defstruct do
    count :: i64
  end

  def size(own :: Bytes) :: i64 do
    own.count
  end
end

def main() do
  println(Bytes.size(%Bytes{count: 3}) |> inspect())
  println(Base.encode16(Base.decode16("01")! <> Base.decode16("02")!))
end
