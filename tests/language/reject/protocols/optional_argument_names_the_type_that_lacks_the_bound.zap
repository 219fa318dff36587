# The error is about the type that lacks the protocol, not about the `nil` beside it.
def present?(x :: a | nil) :: Bool where a: Ordered do
  x != nil
end

def wrong(x :: [i64] | nil) :: Bool do
  present?(x) # error: no-implementation
end

def open() :: Bool do
  present?(nil) # error: needs-annotation
end
