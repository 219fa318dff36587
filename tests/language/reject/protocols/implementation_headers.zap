# Each header that is not of a plain shape, or that repeats another, has one error.
defprotocol P do
  def p(x :: Self) :: i64
end

defmodule A do
  defstruct do
    n :: i64
  end
end

defimpl P, for: A do
  def p(x) do
    1
  end
end

defimpl P, for: %A{} do # error: duplicate-definition
  def p(x) do
    2
  end
end

defimpl P, for: Int do
  def p(x) do
    1
  end
end

defimpl P, for: i64 do # error: duplicate-definition
  def p(x) do
    1
  end
end

defimpl P, for: true | false do
  def p(x) do
    1
  end
end

defimpl P, for: true do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: a do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: (a -> b) do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: P do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: Never do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: {} do
  def p(x) do
    1
  end
end

defimpl P, for: Range do
  def p(x) do
    1
  end
end

defimpl P do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl P, for: [Self] do # error: invalid-type
  def p(x) do
    1
  end
end

defimpl Nope, for: A do # error: unknown-module
  def p(x) do
    1
  end
end

defimpl P, for: Nope do # error: unknown-type
  def p(x) do
    1
  end
end

defimpl A, for: A do # error: invalid-type
  def p(x) do
    1
  end
end
