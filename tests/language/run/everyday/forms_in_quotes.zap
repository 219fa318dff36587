defmacro twice(e :: AST) :: AST do
  quote do
    unquote(e)
    unquote(e)
  end
end

defmacro both(f :: AST) :: AST do
  quote do
    {Enum.map([1], unquote(f)), Enum.map(["a"], unquote(f))}
  end
end

defmacro cap(e :: AST) :: AST do
  quote do
    Enum.map([1, 2], &(&1 + unquote(e)))
  end
end

defmacro loop(xs :: AST, body :: AST) :: AST do
  quote do
    for x <- unquote(xs), y = x * 2 do
      {y, unquote(body)}
    end
  end
end

defmacro each(v :: AST, xs :: AST, body :: AST) :: AST do
  quote do
    for unquote(v) <- unquote(xs) do
      unquote(body)
    end
  end
end

defmacro lam(v :: AST, body :: AST) :: AST do
  quote do
    fn unquote(v) -> unquote(body) end
  end
end

def q(s :: String) do
  unless(s == "") do
    println("#{string_to_i64(s)?}")
  end
  :ok
end

def cb(f :: (i64 -> Nil)) do
  f(2)
end

def gcb(x :: a, f :: (a -> Nil)) do
  f(x)
end

def main() do
  x = 7
  y = 8
  r = twice(
    for i <- 1..2 do
      i
    end
  )
  println(
    inspect({
      r,
      both(&{&1}),
      Enum.map([10], &cap(&1)),
      loop([1], x + y),
      each(z, [1], z + x),
      Enum.map([1], lam(k, k + 1)),
      q("1"),
      q("x")
    })
  )
  cb(fn n ->
    for i <- 1..n do
      println("#{i}")
    end
  end)
  gcb(1, fn n ->
    for i <- 1..n do
      println("#{i}")
    end
  end)
end
