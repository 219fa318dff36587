# The types of an extern, the ways to give it a callback, and where it cannot run.
defmodule Handles do
  opaque Handle = C.Pointer

  extern def at_home(handle :: Handle | nil, visit :: (Handle -> Nil)) :: Handle
end

extern def abroad(handle :: Handles.Handle) :: Nil # error: invalid-type
extern def untyped(n) :: Nil # error: invalid-type
extern def no_result(n :: i32) # error: needs-annotation
extern def takes_nil(nothing :: Nil) :: Nil # error: invalid-type
extern def takes_either(value :: String | C.Pointer) :: Nil # error: invalid-type
extern def takes_an_atom(value :: :ok) :: Nil # error: invalid-type
extern def gives_bytes() :: Bytes # error: invalid-type
extern def gives_a_resource() :: C.Resource # error: invalid-type
extern def gives_a_function() :: (-> Nil) # error: invalid-type
extern def calls_with_text(visit :: (String -> Nil)) :: Nil # error: invalid-type
extern def misspelt(n :: Pointer) :: Nil # error: unknown-type
extern def each(visit :: (i32 -> i32)) :: Nil
pure extern def labs(n :: i64) :: i64

def twice(0 :: i32) :: i32 do
  0
end

extern def twice(n :: i32) :: i32 # error: duplicate-definition

def same(n :: i32) :: i32 do
  n
end

def named() do
  each(same)
  each(&same/1)
end

def anonymous() do
  each(fn n -> n end) # error: invalid-type
end

def passed_on(visit :: (i32 -> i32)) do
  each(visit) # error: invalid-type
end

def local() do
  def inner(n :: i32) :: i32 do
    n
  end

  each(inner) # error: invalid-type
end

def as_a_value() do
  Enum.each([same], each) # error: invalid-type
end

def distance(n :: i64) :: i64 do
  labs(n)
end

# says: `labs/1` is an `extern`
@far distance(-3) # error: impure-constant

defmacro measured() :: AST do
  distance(-3)
end

# says: the C function `labs` at compile time
def expanded() do
  measured() # error: macro-expansion
end

defmacro declare() :: AST do
  quote do
    extern def rand() :: i32
  end
end

defmodule Dice do
  defmacro declare() :: AST do
    quote do
      pure extern "abs" def size(n :: i32) :: i32
    end
  end

  declare()

  pure def roll() :: i32 do
    size(4)
  end
end

def within() do
  declare() # error: syntax
  1
end
