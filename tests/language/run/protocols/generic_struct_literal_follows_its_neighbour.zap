# The literals in a new generic struct take their type from the other operand or argument.
defmodule V do
  defstruct(t) do
    x :: t
    y :: t
  end

  defimpl Add, for: V(t) where t: Add do
    def add(a, b) do
      %V{x: a.x + b.x, y: a.y + b.y}
    end
  end

  defimpl Negate, for: V(t) where t: Negate do
    def negate(a) do
      %V{x: -a.x, y: -a.y}
    end
  end

  defimpl ToString, for: V(t) where t: ToString do
    def to_string(a) do
      "(#{a.x}, #{a.y})"
    end
  end
  derive Ordered
end

def dot(a :: V(t), b :: V(t)) :: t where t: Add + Multiply do
  a.x * b.x + a.y * b.y
end

def main() do
  u :: V(u8) = %V{x: 1, y: 2}
  println(inspect(u + %V{x: 1, y: 1}))
  println(inspect(%V{x: 1, y: 1} + u))
  println(inspect(dot(u, %V{x: 1, y: 1})))
  println(inspect(dot(%V{x: 1, y: 1}, u)))
  println(inspect(%V{x: 255, y: 0} == u))
  println(inspect(u == %V{x: 1, y: 2}))
  println(inspect(%V{x: 1, y: 2} == u))
  println(inspect(%V{x: 1, y: 2} < u))
  w :: V(f32) = %V{x: 1.0, y: 2.0} + %V{x: 1.0, y: 2.0}
  println(inspect(w))
  println(inspect("#{-%V{x: %V{x: 1, y: 2}, y: %V{x: 1, y: 2}}}"))
  println(inspect(%V{u | x: 3}))
  println(inspect(@type_name(%V{u | x: 3})))
end
