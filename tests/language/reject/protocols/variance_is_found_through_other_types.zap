# Variance follows fields through aliases, opaque types, protocols and other structs.
defmodule O do
  opaque F(a) = (a -> i64)
  type G(a) = (a -> i64)
end

defprotocol Put(e) do
  def put(x :: Self, e :: e) :: i64
end

defmodule A do
  defstruct(a) do
    f :: O.F(a)
  end
end

defmodule B do
  defstruct(a) do
    f :: O.G(O.G(a))
  end
end

defmodule C do
  defstruct(a) do
    f :: Put(a)
  end
end

defmodule D do
  defstruct(a) do
    f :: (E(a) -> i64)
  end
end

defmodule E do
  defstruct(a) do
    f :: D(a) | a
  end
end

def bad1(x :: A(i64)) :: A(i64 | nil) do
  x # error: type-mismatch
end

def ok1(x :: A(i64 | nil)) :: A(i64) do
  x
end

def ok2(x :: B(i64)) :: B(i64 | nil) do
  x
end

def bad2(x :: C(i64)) :: C(i64 | nil) do
  x # error: type-mismatch
end

def bad3(x :: C(i64 | nil)) :: C(i64) do
  x # error: type-mismatch
end

def bad4(x :: E(i64)) :: E(i64 | nil) do
  x # error: type-mismatch
end

def bad5(x :: D(i64 | nil)) :: D(i64) do
  x # error: type-mismatch
end

def bad6(x :: Put(i64)) :: Put(i64 | nil) do
  x # error: type-mismatch
end
