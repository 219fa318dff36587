# A variable that a bound widens is wide in every parameter and in the result.
defmodule Cell do
  defstruct(a) do
    get :: a
    put :: (a -> i64)
  end
end

defprotocol Next do
  def next(x :: Self) :: Self
  defimpl Next, for: Atom do
    def next(x) do
      :other
    end
  end

  defimpl Next, for: Bool do
    def next(x) do
      not x
    end
  end

  defimpl Next, for: [a] where a: Next do
    def next(x) do
      List.map(x, next)
    end
  end

  defimpl Next, for: Cell(a) where a: Next do
    def next(c) do
      %Cell{c | get: next(c.get)}
    end
  end
end

def ap(x :: a, f :: (a -> i64)) :: i64 where a: Next do
  f(Next.next(x))
end

def only(x :: :a) :: i64 do
  1
end

def a() :: i64 do
  ap(:a, only) # error: no-matching-function
end

def b() :: :a do
  Next.next(:a) # error: type-mismatch
end

def c() :: [:a] do
  Next.next([:a]) # error: type-mismatch
end

def d(c :: Cell(:a)) :: Cell(Atom) do
  Next.next(c) # error: no-implementation
end

def e(t :: true) :: true do
  Next.next(t) # error: type-mismatch
end

def ok() :: i64 do
  ap(:a, fn x -> 1 end)
end

def ok2() :: [Atom] do
  Next.next([:a, :b])
end

def ok3() :: Cell(Atom) do
  Next.next(%Cell{get: :a, put: fn _ -> 1 end}) # error: no-implementation
end
