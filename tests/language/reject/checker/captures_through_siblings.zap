# What a sibling captures must be bound too, whether the function is called or only named.
def through_a_sibling() :: i64 do
  def outer() :: i64 do
    inner()
  end
  f = outer # error: capture-before-binding
  base = 1
  def inner() :: i64 do
    base
  end
  f()
end

def with_an_inferred_result() :: i64 do
  base = 1
  early = inner() # error: capture-before-binding
  base = base + 1
  def inner() do
    base
  end
  early
end
